//! Runs the commands of the released workflow in a released repository, as a runner would.

use crate::runner::{Runner, shell, steps};
use crate::support::{Run, SYNCLAB, Workdir, file_of, parts, pin, run, solution};
use synclab::rubric::Part;

/// The lines of a step's output in which a runner would look for commands.
fn obeyed(run: &Run) -> Vec<&str> {
    assert_eq!(run.stderr, "", "the runner reads the two streams in no fixed order");
    let (mut lines, mut heard) = (run.stdout.lines(), Vec::new());
    while let Some(line) = lines.next() {
        match line.strip_prefix("::stop-commands::") {
            Some(token) => assert!(lines.any(|line| line == format!("::{token}::")), "no resume"),
            None => heard.push(line),
        }
    }
    heard
}

#[test]
fn what_grading_prints_cannot_command_the_runner() {
    let dir = Workdir::with_course();
    dir.release();
    let guesses = "echo \"::$token::\"; echo ::warning::a >&2; env; printf '##[warning]b'; exit 1";
    dir.write_script("bin/cargo", guesses);

    let grade = steps(&dir).into_iter().find(|step| step["name"].as_str() == Some("Grade"));
    let grade = grade.unwrap()["run"].clone().into_string().unwrap();
    let [first, second] = [(); 2].map(|()| {
        let path = format!("{}:/usr/bin:/bin", dir.path("bin").display());
        run(shell(&dir, "out", &grade).env_clear().env("PATH", path).env("GITHUB_ENV", "file"))
    });
    assert_eq!((first.status, obeyed(&first)), (Some(1), vec![]));
    assert!(first.stdout.contains("::warning::a") && !first.stdout.contains("GITHUB_ENV"));
    assert_ne!(first.stdout.lines().next(), second.stdout.lines().next());
}

#[test]
fn another_pin_is_installed_and_gets_a_cache_of_its_own() {
    let dir = Workdir::with_course();
    dir.release();
    dir.write_script("bin/rustc", "test -e ../installed");
    dir.write_script("bin/rustup", "echo \"$@\" >../installed");
    let step = |name| {
        let step = steps(&dir).into_iter().find(|step| step["name"].as_str() == Some(name));
        run(&mut shell(&dir, "out", step.unwrap()["run"].as_str().unwrap())).succeeded();
    };
    step("Install the course's Rust");
    assert!(dir.read("installed").starts_with("toolchain install"));

    let [first, second] = ["1.98.0", "1.99.0"].map(|version| {
        dir.write("out/rust-toolchain.toml", pin(version));
        dir.write("output", "");
        run(&mut shell(&dir, "out", &format!("git init --quiet && {COMMIT}"))).succeeded();
        step("Identify the tools");
        dir.read("output")
    });
    assert_ne!(first, second);
}

#[test]
#[ignore = "builds the grader and the kit from nothing, so .ci/run has it as a step of its own"]
fn a_student_can_push_and_work_in_a_released_repository() {
    let dir = Workdir::with_course();
    dir.release();
    run(&mut shell(&dir, "out", "git init --quiet")).succeeded();
    let [first, second, third] = [0, 1, 2].map(|index| parts()[index].clone());
    pushes_build_once_and_grade_what_has_changed(&dir, &first, &second);
    the_test_commands_work(&dir, &first, &third);
    what_does_not_belong_gets_its_rule(&dir, &first);
    an_update_comes_from_git(&dir);
    one_build_has_all_the_students_commands(&dir, &first);
}

const COMMIT: &str =
    "git add . && git -c user.name=Test -c user.email=test@example.org commit -qm Work";

fn pushes_build_once_and_grade_what_has_changed(dir: &Workdir, first: &Part, second: &Part) {
    let mut runner = Runner::new(dir);
    let mut push = |part: &Part, text: &str| {
        dir.write(&format!("out/{}", file_of(part)), text);
        run(&mut shell(dir, "out", COMMIT)).succeeded();
        let scripts = runner.push();
        assert_eq!((scripts["Grade"].status, obeyed(&scripts["Grade"])), (Some(1), vec![]));
        assert!(!scripts["Grade"].stdout.to_lowercase().contains("compiling"));
        scripts
    };
    let cold = push(first, &format!("\nuse std::sync::Mutex;\n{}", solution(first)));
    let annotations = &cold["Write the summary and mark the lines"].stdout;
    assert!(annotations.starts_with(&format!("::error file={},line=2,", file_of(first))));

    push(first, &solution(first));
    let warm = push(second, &solution(second));
    assert!(cold.contains_key("Build the tools") && !warm.contains_key("Build the tools"));
    assert!(warm["Grade"].stdout.contains(&format!("Grading {} checks", second.checks.len())));
    let score: synclab::Points =
        first.checks.iter().chain(&second.checks).map(|it| it.points).sum();
    assert!(warm["Grade"].stdout.contains(&format!(" {score}/100")));
    assert!(dir.read("summary.md").contains(&first.name));
    assert!(dir.read("summary.md").contains("Compiled with rustc 1."));
    assert!(dir.read("report/report.html").contains(&first.name));
}

/// From here on, the last job's clone serves as the student's own.
fn at_home(dir: &Workdir, script: &str) -> Run {
    let run = run(&mut shell(dir, "job", &format!("exec 2>&1; {script}")));
    assert!(!run.stdout.contains("Compiling synclab-grader"), "the grader was built again");
    run
}

fn the_test_commands_work(dir: &Workdir, solved: &Part, broken: &Part) {
    let own_test = "#[cfg(test)] mod mine { #[test] fn uses_a_part() { use crate::queue; } }";
    dir.append(&format!("job/{}", file_of(solved)), own_test);
    dir.write(&format!("job/{}", file_of(broken)), "#[test] fn half_typed() {");
    for runner in ["nextest run --locked", "test --locked --"] {
        let test = at_home(dir, &format!("cargo {runner} {}", solved.name)).succeeded();
        assert!(test.stdout.contains(&format!("{} passed", solved.checks.len() + 1)));
    }
    let test = at_home(dir, &format!("cargo nextest run --locked {}", broken.name));
    assert!(test.stdout.contains(&format!("0 passed, {} failed", broken.checks.len() + 2)));
    let exact = format!("-E 'test(={}::half_typed)'", broken.name);
    for filter in ["half_typed", &exact] {
        let test = at_home(dir, &format!("cargo nextest run --locked {filter}"));
        assert!(test.stdout.contains("unclosed delimiter"), "{filter}");
    }
    let both = at_home(dir, "cargo test --locked -- uses_a_part half_typed --no-capture");
    assert!(both.stdout.contains("1 passed; 1 failed"));
    assert!(!at_home(dir, "cargo tree --locked --workspace --depth 0").stdout.contains("grader"));
}

fn what_does_not_belong_gets_its_rule(dir: &Workdir, solved: &Part) {
    dir.write("job/tests/mine.rs", "#[test] fn mine() {}");
    assert!(
        at_home(dir, "cargo nextest run mine.rs").stdout.contains("tests/mine.rs is never run")
    );
    dir.write("job/src/backoff.rs", "");
    let manifest = dir.read("job/Cargo.toml");
    dir.write(
        "job/Cargo.toml",
        manifest.replace("\n[dependencies]\n", "\n[dependencies]\nspin = '0.12'\n"),
    );
    let graded = at_home(dir, &format!("cargo grade {}", solved.name)).succeeded();
    for words in ["mine.rs is never run", "backoff.rs is not graded", "adds the dependency `spin`"]
    {
        assert!(graded.stdout.contains(words), "{words}");
    }
}

fn an_update_comes_from_git(dir: &Workdir) {
    dir.synclab(&["release", "fresh"]).succeeded();
    dir.append("fresh/chapters/sys.md", "A fix.");
    let publish = format!("git init --quiet && {COMMIT} && git clone -q --bare . ../template.git");
    run(&mut shell(dir, "fresh", &publish)).succeeded();
    run(&mut shell(dir, "out", "git clone --quiet --bare . ../origin.git")).succeeded();
    let update =
        |from| run(dir.command(SYNCLAB).args(["update", from]).current_dir(dir.path("job")));
    update("../no-such.git").assert_refused("cannot clone");
    update("../origin.git").assert_refused("somebody has worked on");
    update("../template.git").succeeded();
    assert!(dir.read("job/chapters/sys.md").ends_with("A fix."));
}

fn one_build_has_all_the_students_commands(dir: &Workdir, solved: &Part) {
    let script =
        format!("tar czf ../work.tgz src && cargo grade ../work.tgz --part {}", solved.name);
    assert!(at_home(dir, &script).succeeded().stdout.contains("Full marks"));
    for command in ["play letter", "orderings --help", "bench --help", "update ../template.git"] {
        let run = at_home(dir, &format!("cargo synclab {command}")).succeeded();
        assert!(!run.stdout.to_lowercase().contains("compiling"), "{command}");
    }
    for command in ["class a --out b", "merge", "release --help", "gradescope", "package a.zip"] {
        let run = at_home(dir, &format!("cargo synclab {command}"));
        assert_eq!(run.status, Some(2));
        assert!(run.stdout.contains("the course's own repository"), "{command}");
    }
}
