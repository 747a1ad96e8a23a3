//! The autograder's zip, and the results that it writes whatever becomes of the grader.

use crate::support::{Workdir, checkout, tree, unzip};
use std::fs::File;

#[test]
fn the_zip_has_the_scripts_at_its_top_and_the_hidden_checks() {
    let dir = Workdir::with_course();
    dir.synclab(&["gradescope", "a.zip", "--minutes", "20", "--jobs", "2"]).succeeded();
    let mut zip = zip::ZipArchive::new(File::open(dir.path("a.zip")).unwrap()).unwrap();
    dir.fill("source", &unzip(&dir.path("a.zip")));
    for script in ["setup.sh", "run_autograder"] {
        assert_eq!(zip.by_name(script).unwrap().unix_mode().unwrap() & 0o777, 0o755);
        #[cfg(unix)]
        crate::support::run(dir.command("bash").args(["-n", &format!("source/{script}")]))
            .succeeded();
    }
    let script = dir.read("source/run_autograder");
    assert!(script.contains("minutes=20") && script.contains("--jobs 2"));
    assert!(script.contains("SYNCLAB_MEMORY_MB=1472"), "half of 3 GB, less the reserve");
    let hidden = tree(&dir.path("source/course/grader/hidden"));
    assert!(hidden == tree(&checkout().join("grader/hidden")));
    dir.assert_locked("source/course/grader");
}

#[test]
fn a_container_that_could_fail_a_right_design_is_refused() {
    let flags = ["gradescope", "a.zip", "--jobs", "2", "--memory", "768"];
    Workdir::with_course().synclab(&flags).assert_refused("768 MB is too little for --jobs 2");
}

#[cfg(target_os = "linux")]
mod results {
    use crate::support::{Workdir, course, graded, parts};
    use serde_json::Value;
    use synclab::Report;
    use synclab::report::PartReport;

    /// Runs the autograder over a stand-in grader, which runs `script` and then copies a report.
    /// What only the staff see is left in `log`.
    fn autograde(reports: &[PartReport], seconds: &str, script: &str) -> (Workdir, Value) {
        let dir = Workdir::new();
        for part in reports {
            let report = Report::new(vec![part.clone()], false, None);
            let json = synclab::render::json_with_compiler(&report, "rustc 1.99.1");
            dir.write(&format!("ready/{}", part.name), json);
        }
        let script = format!("part=$2 json=$4\n{script}\ncp \"ready/$part\" \"$json\"");
        let rubric = course().rubric.path;
        let files = ["--rubric", rubric.to_str().unwrap(), "--results", "results.json"];
        let rest = ["--scratch", ".", "--seconds", seconds, "--", "sh", "-c", &script, "sh"];
        let run = dir.synclab(&[&["autograde"], &files[..], &rest].concat()).succeeded();
        dir.write("log", run.stderr);
        let results = serde_json::from_str(&dir.read("results.json")).unwrap();
        (dir, results)
    }

    fn full_marks() -> Vec<PartReport> {
        parts().iter().map(|part| graded(part, &[])).collect()
    }

    fn score(parts: &[PartReport]) -> Value {
        serde_json::to_value(Report::new(parts.to_vec(), false, None).score).unwrap()
    }

    #[test]
    fn each_check_has_its_score_and_its_reason_as_text() {
        let mut reports = full_marks();
        reports[0] = graded(&parts()[0], &["<b>\"why\"\0".repeat(10_000)]);
        let (_, results) = autograde(&reports, "600", "");
        assert_eq!(results["score"], score(&reports));
        assert_eq!(results["extra_data"]["complete"], true);
        assert_eq!([&results["output_format"], &results["test_output_format"]], ["text"; 2]);
        let [first, second] = [0, 1].map(|index| &results["tests"][index]);
        assert_eq!([&first["status"], &second["status"]], ["failed", "passed"]);
        let output = first["output"].as_str().unwrap();
        assert!(output.contains("<b>\"why\"") && output.len() < 10_000);
    }

    #[test]
    fn the_results_name_the_compiler() {
        let (_, results) = autograde(&full_marks(), "600", "");
        assert_eq!(results["extra_data"]["compiler"], "rustc 1.99.1");
        assert!(results["output"].as_str().unwrap().ends_with("Compiled with rustc 1.99.1."));
    }

    #[test]
    fn a_hidden_failure_costs_its_points_and_keeps_its_scenario_secret() {
        let mut reports = full_marks();
        reports[0] = graded(&parts()[0], &["the scenario".into()]);
        reports[0].checks[0].hidden = true;
        let (dir, results) = autograde(&reports, "600", "");
        assert_eq!(results["score"], score(&reports));
        assert!(!dir.read("results.json").contains("the scenario"));
        assert!(!dir.read("results.json").contains(".rs:"), "the line is a secret too");
        assert!(dir.read("log").contains("the scenario"));

        reports[0].checks[0].hidden = false;
        assert!(autograde(&reports, "600", "").0.read("results.json").contains(".rs:1"));
    }

    #[test]
    fn only_the_staff_see_why_the_grader_stopped() {
        let (dir, _) = autograde(&full_marks(), "600", "echo a hidden check >&2; exit 2");
        assert!(!dir.read("results.json").contains("a hidden check"));
        assert!(dir.read("log").contains("a hidden check"));
    }

    #[test]
    fn only_the_staff_are_told_that_a_part_ran_unconfined() {
        let reports = full_marks();
        let confine = r#"sed -i 's/"confined": false/"confined": true/' "ready/$part""#;
        let (dir, results) = autograde(&reports, "600", confine);
        assert_eq!(results["extra_data"]["confined"], true);
        assert!(!dir.read("log").contains("UNCONFINED"));

        let all_but_one = format!("[ $part = {} ] || {confine}", reports[1].name);
        let (dir, results) = autograde(&reports, "600", &all_but_one);
        assert_eq!(results["extra_data"]["confined"], false);
        assert!(dir.read("log").contains("UNCONFINED"));
        assert!(!results["output"].as_str().unwrap().to_lowercase().contains("confined"));
    }

    #[test]
    fn the_grader_has_no_network() {
        let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
        let port = listener.local_addr().unwrap().port();
        let connect = format!("bash -c ': >/dev/tcp/127.0.0.1/{port}'");
        let (dir, _) = autograde(&full_marks(), "600", &format!("{connect} || touch refused"));
        assert!(dir.path("refused").exists());
        crate::support::run(dir.command("sh").args(["-c", &connect])).succeeded();
    }

    #[test]
    fn a_part_that_wrecks_its_grader_costs_only_itself() {
        let reports = full_marks();
        let inflated = "sed 's/\"score\": /&9/' \"ready/$part\" >\"$json\"; exit";
        for wreck in ["kill -9 $$", "exit 0", "echo '{' >\"$json\"; exit 0", inflated] {
            let script = format!("if [ $part = {} ]; then {wreck}; fi", reports[0].name);
            let (_, results) = autograde(&reports, "600", &script);
            assert_eq!(results["score"], score(&reports[1..]), "{wreck}");
            assert_eq!(results["extra_data"]["complete"], false);
            assert!(results["output"].as_str().unwrap().contains("NOT A FINAL GRADE"));
        }
    }

    #[test]
    fn a_part_that_overruns_its_share_tries_again_after_the_others() {
        let reports = full_marks();
        let script = "echo $part >>order; [ -e slept ] || { touch slept; sleep 60; }";
        let (dir, results) = autograde(&reports, "20", script);
        assert_eq!(dir.read("order").lines().last(), Some(&*reports[0].name));
        assert_eq!(results["score"], score(&reports));
    }

    #[test]
    fn the_results_are_valid_before_each_part_and_when_time_runs_out() {
        let reports = full_marks();
        let (dir, _) = autograde(&reports, "600", "cp results.json before-$part");
        let early: Value =
            serde_json::from_str(&dir.read(&format!("before-{}", reports[1].name))).unwrap();
        assert_eq!(early["score"], score(&reports[..1]));

        let (_, results) = autograde(&reports, "1", "sleep 60");
        assert_eq!(results["score"], 0);
        assert!(results["tests"][0]["output"].as_str().unwrap().contains("time ran out"));
    }
}
