//! `--deadline` on git clones.

use crate::support::solution;
use crate::term::{Term, faulty};
use rstest::rstest;
use std::fs;
use std::process::Command;
use synclab::submission::MAX_SEARCHED;

/// Runs git in `student`'s clone, on that `day` of March.
fn git(term: &Term, student: &str, day: u32, arguments: &str) -> String {
    let mut git = Command::new("git");
    git.args(["-c", "user.name=a", "-c", "user.email=a@b.example", "-c", "commit.gpgsign=false"]);
    git.args(arguments.split(' ')).current_dir(term.0.path("class").join(student));
    let output = git.env("GIT_COMMITTER_DATE", format!("2027-03-{day:02}T12:00:00Z")).output();
    assert!(output.as_ref().unwrap().status.success(), "{output:?}");
    String::from_utf8(output.unwrap().stdout).unwrap().trim().to_owned()
}

fn commit(term: &Term, student: &str, day: u32, text: &str) -> String {
    term.hand_in(student, text);
    for arguments in ["init --initial-branch=main", "add .", "commit -m work"] {
        git(term, student, day, arguments);
    }
    git(term, student, day, "rev-parse HEAD")
}

#[test]
fn a_clone_is_graded_at_its_last_commit_in_time() {
    let (term, refused) = (Term::new(), "use std::sync::Mutex;");
    commit(&term, "ada", 1, refused);
    let in_time = commit(&term, "ada", 4, &solution());
    // Work on a side branch counts from when it is merged.
    git(&term, "ada", 5, "switch -c side");
    commit(&term, "ada", 5, refused);
    git(&term, "ada", 6, "switch main");
    git(&term, "ada", 6, "merge --no-ff side -m merge");
    commit(&term, "bo", 6, refused);
    let extended = commit(&term, "cy", 6, refused);
    term.hand_in_refused("di");
    term.write("out/policy.toml", "students.cy.extension = 2027-03-06T12:00:00Z");

    term.expect(0, term.class("out").args(["--deadline", "2027-03-05 23:59 UTC"]));
    assert_eq!(term.column("score"), ["3", "0", "0", "0"]);
    assert_eq!(term.column("commit"), [&in_time, "", &extended, ""]);
    let notes = ["changed after", "no commit from before", "std::sync", "deadline was not applied"];
    for (found, note) in term.column("notes").iter().zip(notes) {
        assert!(found.contains(note), "{found}");
    }
    assert_eq!(git(&term, "ada", 7, "status --short --branch"), "## main");

    fs::write(term.0.path("class/cy/.git/HEAD"), "damaged").unwrap();
    assert!(term.expect(2, &mut term.class("out")).stdout.contains("git cannot read the clone"));
}

#[rstest]
#[case::in_the_grace("2027-03-05T11:54:00Z", "late.grace_minutes = 15", "3")]
#[case::past_the_grace("2027-03-05T11:44:00Z", "late.grace_minutes = 15", "1")]
#[case::a_day_late("2027-03-04T16:00:00Z", "late.percent_a_day = 10", "2.7")]
#[case::too_late_to_pay("2027-03-04T16:00:00Z", "late.percent_a_day = 70", "1")]
fn a_late_commit_counts_if_it_earns_more(
    #[case] deadline: &str,
    #[case] policy: &str,
    #[case] grade: &str,
) {
    let term = Term::new();
    commit(&term, "ada", 1, &faulty());
    commit(&term, "ada", 5, &solution());
    commit(&term, "ada", 6, "use std::sync::Mutex;");
    term.write("out/policy.toml", policy);
    term.expect(0, term.class("out").args(["--deadline", deadline]));
    assert_eq!(term.column("final"), [grade]);
}

#[test]
fn a_clone_that_is_not_in_the_run_gets_its_extension_or_is_held() {
    let term = Term::new();
    commit(&term, "ada", 1, "use std::thread;");
    commit(&term, "ada", 3, "use std::sync::Mutex;");
    let later = commit(&term, "ada", 6, &solution());
    term.expect(0, term.class("out").args(["--deadline", "2027-03-05"]));
    term.next_batch();

    term.write("out/policy.toml", "students.ada.extension = 2027-03-08");
    term.expect(0, &mut term.again());
    assert_eq!([term.column("final"), term.column("commit")], [["3"], [&later]]);

    term.write("out/policy.toml", "");
    let run = term.expect(0, term.again().args(["--deadline", "2027-03-02 00:00 UTC"]));
    assert!(term.column("status") == ["held"] && run.stdout.contains("give their clone"));
}

#[rstest]
fn a_clone_that_git_cannot_read_is_an_error(#[values("lost", "cut", "no branch")] damage: &str) {
    let term = Term::new();
    commit(&term, "ada", 1, "use std::sync::Mutex;");
    git(&term, "ada", 1, "gc --quiet");
    let packs = fs::read_dir(term.0.path("class/ada/.git/objects/pack")).unwrap();
    let pack = packs.map(|it| it.unwrap().path()).find(|it| it.extension().unwrap() == "pack");
    let file = if damage == "no branch" {
        term.0.path("class/ada/.git/packed-refs")
    } else {
        pack.unwrap()
    };
    let bytes = fs::read(&file).unwrap();
    fs::remove_file(&file).unwrap();
    if damage == "cut" {
        fs::write(&file, &bytes[..bytes.len() / 2]).unwrap();
    }
    let class = |status| term.expect(status, term.class("out").args(["--deadline", "2027-03-05"]));
    class(2);
    assert_eq!([term.column("status"), term.column("final")], [["error"], [""]]);

    fs::write(&file, bytes).unwrap();
    class(0);
    assert_eq!(term.column("final"), ["0"]);
}

#[test]
fn no_number_of_other_files_hides_a_part() {
    let term = Term::new();
    (0..=MAX_SEARCHED).for_each(|number| term.write(&format!("class/ada/docs/{number}.rs"), ""));
    commit(&term, "ada", 1, &solution());
    term.expect(0, term.class("out").args(["--deadline", "2027-03-05"]));
    assert!(term.column("final") == ["3"] && term.column("notes")[0].len() < 1000);
}
