//! `synclab steer`: the command and its server. `page/steering.py` tests the page.

use crate::support::{PART, Run, Workdir, solution};
use rstest::rstest;
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};

/// After `A1`, B loops for ever.
const PROGRAM: &str = "use crate::prelude::*;
    fn main() {
        let secret = AtomicU8::new(0);
        threads![|| secret.store(1, Relaxed), || while secret.load(Relaxed) == 1 { loop {} }];
    }";

fn steer(dir: &Workdir, arguments: &[&str]) -> Command {
    fs::write(dir.path("mine.rs"), PROGRAM).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_synclab"));
    command.current_dir(dir.path("")).args(["steer", "--parts-from", "work"]).args(arguments);
    command
}

struct Server {
    child: Child,
    address: String,
}

impl Server {
    fn start(command: &mut Command) -> Self {
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        let mut address = String::new();
        BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut address).unwrap();
        Self { child, address: address.trim().to_owned() }
    }

    /// The host with its port, the token, and the schedule.
    fn pieces(&self) -> [&str; 3] {
        Vec::from_iter(self.address.split('/').skip(2)).try_into().unwrap()
    }

    fn send(&self, line: &str, host: &str, body: &str) -> TcpStream {
        let mut stream = TcpStream::connect(self.pieces()[0]).unwrap();
        let length = body.len();
        write!(stream, "{line} HTTP/1.0\r\n{host}Content-Length: {length}\r\n\r\n{body}").unwrap();
        stream
    }

    fn answer(&self, line: &str, host: &str, body: &str) -> String {
        let mut answer = String::new();
        self.send(line, host, body).read_to_string(&mut answer).unwrap();
        answer
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        #[cfg(unix)]
        if let Ok(None) = self.child.try_wait() {
            // SAFETY: the call touches no memory, and the id is that of our own child.
            unsafe { libc::kill(self.child.id().cast_signed(), libc::SIGINT) };
        }
        #[cfg(not(unix))]
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn only_the_page_is_served_and_only_with_its_token_and_host() {
    let dir = Workdir::new();
    let start = || Server::start(&mut steer(&dir, &["mine.rs", "--no-open"]));
    let (server, other) = (start(), start());
    let ([host, token, _], others_token) = (server.pieces(), other.pieces()[1]);
    assert!(host.starts_with("127.0.0.1:") && token.len() == 32 && token != others_token);

    let (ours, click) = (&*format!("Host: {host}\r\n"), r#"{"schedule": "", "then": "Pause"}"#);
    let view = &*format!("POST /{token}/view");
    for (line, host, body, status) in [
        (&*format!("GET /{token}/"), ours, "", 200),
        (view, ours, click, 200),
        (view, "Host: localhost:9000\r\n", click, 200),
        (view, "Host: example.invalid\r\n", click, 403),
        (view, "Host: localhost.example.invalid\r\n", click, 403),
        (view, "", click, 403),
        (view, ours, "{", 400),
        ("GET /", ours, "", 403),
        (&format!("POST /{others_token}/view"), ours, click, 403),
        (&format!("GET /{token}/mine.rs"), ours, "", 404),
        (&format!("GET /{token}/../mine.rs"), ours, "", 404),
    ] {
        let answer = server.answer(line, host, body);
        assert!(answer.starts_with(&format!("HTTP/1.0 {status}")), "{line} {host}: {answer}");
        assert_eq!(answer.contains("secret"), line == view && status == 200, "{line} {host}");
        assert!(answer.contains("Content-Security-Policy: default-src 'none'"));
    }
}

#[rstest]
#[case::no_subject(&[], 2, "required arguments")]
#[case::no_such_program(&["nonesuch"], 2, "there is no program `nonesuch`")]
#[case::no_such_check(&["--check", "nonesuch"], 2, "no check to grade has `nonesuch`")]
#[case::real_threads(&["--check", "spinlock::stress"], 2, "only a `loom` or a `shuttle` check")]
#[case::bad_schedule(&["mine.rs", "--schedule", "A2 b"], 2, "`b` is no word of a schedule")]
#[case::no_part(&["own_queue"], 1, "there is no queue.rs")]
#[case::passes(&["--check", &format!("{PART}::loom::a_holder_sees")], 2, "passes, so it has no failure")]
fn what_cannot_be_steered_is_explained(
    #[case] arguments: &[&str],
    #[case] status: i32,
    #[case] reason: &str,
) {
    let dir = Workdir::with_part(&solution());
    let Run { status: found, stdout, stderr, .. } =
        dir.run(steer(&dir, arguments).arg("--no-open"));
    assert_eq!(found, Some(status));
    assert!((stdout + &stderr).contains(reason));
}

#[test]
fn a_port_that_is_taken_is_named() {
    let (dir, taken) = (Workdir::new(), TcpListener::bind("127.0.0.1:0").unwrap());
    let port = taken.local_addr().unwrap().port().to_string();
    let run = dir.run(&mut steer(&dir, &["mine.rs", "--port", &port]));
    run.assert_could_not_grade(&format!("cannot listen on port {port}"));
}

#[cfg(target_os = "linux")]
fn soon<T>(mut look: impl FnMut() -> Option<T>) -> T {
    let mut naps = synclab_verdict::naps(std::time::Duration::from_secs(60));
    naps.find_map(|nap| look().or_else(|| (std::thread::sleep(nap), None).1)).expect("too slow")
}

#[cfg(target_os = "linux")]
#[test]
fn the_browser_gets_the_schedule_of_another_address_and_ctrl_c_leaves_nothing() {
    use std::os::unix::fs::PermissionsExt;
    let dir = Workdir::new();
    let (opener, scratch) = (dir.path("xdg-open"), dir.path("scratch"));
    fs::write(&opener, "#!/bin/sh\necho \"$1\" > opening && mv opening opened").unwrap();
    fs::set_permissions(opener, fs::Permissions::from_mode(0o755)).unwrap();
    fs::create_dir(&scratch).unwrap();
    let path = format!("{}:{}", dir.path("").display(), std::env::var("PATH").unwrap());
    let mut command = steer(&dir, &["mine.rs", "--schedule", "http://127.0.0.1:1/old/#A1,B0"]);
    let server = Server::start(command.env("PATH", path).env("TMPDIR", &scratch));
    assert_eq!(soon(|| fs::read_to_string(dir.path("opened")).ok()).trim(), server.address);
    let [host, token, schedule] = server.pieces();
    assert_eq!(schedule, "#A1,B0");

    let endless = r#"{"schedule": "A1 B*", "then": "Pause"}"#;
    let _waits = server.send(&format!("POST /{token}/view"), &format!("Host: {host}\r\n"), endless);
    let running = || {
        let programs = fs::read_dir("/proc").unwrap().map(|it| it.unwrap().path().join("exe"));
        programs.filter_map(|it| it.read_link().ok()).any(|it| it.starts_with(&scratch))
    };
    soon(|| running().then_some(()));
    drop(server);
    soon(|| (!running()).then_some(()));
    assert_eq!(fs::read_dir(&scratch).unwrap().count(), 0);
}
