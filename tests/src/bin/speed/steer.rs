//! Times the answer to a click on the steering page. The browser's own work is left out.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::Stdio;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use synclab_tests::grader::Grader;

/// Three threads take turns in the solution's queue, a step at a time.
const TURNS: [&str; 3] = ["A1", "B1", "C1"];
const CLICKS: usize = 20;
const ROUNDS: usize = 3;

pub fn clicks() -> Result<()> {
    let mut command = Grader::build()?.command();
    command.args(["steer", "own_queue", "--parts-from", "solution", "--no-open"]);
    let mut server = command.stdout(Stdio::piped()).spawn()?;
    let mut address = String::new();
    BufReader::new(server.stdout.as_mut().expect("it is piped")).read_line(&mut address)?;
    let schedule = |count| Vec::from_iter(TURNS.into_iter().cycle().take(count)).join(" ");
    let schedules = (1..=CLICKS).cycle().take(ROUNDS * CLICKS).map(schedule);
    let times: Result<Vec<_>> = schedules.map(|schedule| click(&address, &schedule)).collect();
    // SAFETY: the call touches no memory. Unlike a kill, it lets our child tidy up.
    #[cfg(unix)]
    unsafe {
        libc::kill(server.id().cast_signed(), libc::SIGINT)
    };
    #[cfg(not(unix))]
    server.kill()?;
    server.wait()?;

    let mut times = times?;
    times.sort();
    let [median, slowest] = [times.len() / 2, times.len() - 1].map(|at| times[at].as_millis());
    println!("{} clicks: median {median} ms, slowest {slowest} ms", times.len());
    Ok(())
}

fn click(address: &str, schedule: &str) -> Result<Duration> {
    let ["http:", "", host, token, _] = Vec::from_iter(address.split('/'))[..] else {
        bail!("`synclab steer` printed no address: {address}")
    };
    let body = serde_json::json!({ "schedule": schedule, "then": "Pause" }).to_string();
    let length = body.len();
    let head = format!("POST /{token}/view HTTP/1.0\r\nHost: {host}\r\nContent-Length: {length}");
    let (start, mut answer) = (Instant::now(), String::new());
    let mut stream = TcpStream::connect(host).context("the server is gone")?;
    stream.write_all(format!("{head}\r\n\r\n{body}").as_bytes())?;
    stream.read_to_string(&mut answer)?;
    ensure!(answer.contains("fits&quot;:true"), "`{schedule}` was not followed");
    Ok(start.elapsed())
}
