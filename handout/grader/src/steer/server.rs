//! Serves the page and answers its requests. It reads no file that a request names.
//!
//! Only this machine can connect. Its other users, and other sites in the same browser, do not know
//! the random token with which every path must begin.

use super::{Steering, version, view};
use crate::render::html::MEMORY_SCRIPT;
use anyhow::{Context, Error, Result};
use serde::Deserialize;
use std::io::{self, Read};
use std::net::{Ipv4Addr, TcpListener};
use std::thread;
use synclab_verdict::steering::Then;
use tiny_http::{Header, Method, Request, Response};

const HEADERS: [(&str, &str); 4] = [
    (
        "Content-Security-Policy",
        "default-src 'none'; style-src 'unsafe-inline'; script-src 'self'; connect-src 'self'; \
         img-src data:; frame-ancestors 'none'",
    ),
    ("Cache-Control", "no-store"),
    ("Referrer-Policy", "no-referrer"),
    ("X-Content-Type-Options", "nosniff"),
];
const MOST_BYTES: u64 = 1 << 20;

/// A port on the loopback.
pub struct Server {
    http: tiny_http::Server,
    port: u16,
    /// What every path begins with: the token, between slashes.
    root: String,
}

/// What the page asks for. The schedule is as the student typed it.
#[derive(Deserialize)]
struct Click {
    schedule: String,
    then: Then,
}

impl Server {
    /// Listens on `port`, or on any free one if that is 0.
    pub fn bind(port: u16) -> Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).and_then(without_delay);
        let listener = listener.with_context(|| format!("cannot listen on port {port}"))?;
        let port = listener.local_addr()?.port();
        let mut token = [0; 16];
        getrandom::fill(&mut token).map_err(Error::msg).context("cannot make a token")?;
        let http = tiny_http::Server::from_listener(listener, None).map_err(Error::msg)?;
        Ok(Self { http, port, root: format!("/{:032x}/", u128::from_le_bytes(token)) })
    }

    /// The page's address.
    pub fn address(&self) -> String {
        format!("http://{}:{}{}", Ipv4Addr::LOCALHOST, self.port, self.root)
    }

    /// Answers until the process ends. A slow execution holds up no other.
    pub fn serve(&self, steering: &Steering) -> Result<()> {
        thread::scope(|scope| {
            loop {
                let request = self.http.recv().context("cannot take requests")?;
                // An error means that the page was closed meanwhile.
                scope.spawn(move || _ = self.respond(request, steering));
            }
        })
    }

    fn respond(&self, mut request: Request, steering: &Steering) -> io::Result<()> {
        let path = request.url().strip_prefix(&self.root).map(str::to_owned);
        let (status, kind, text) = match (request.method(), path.as_deref()) {
            _ if path.is_none() || !is_for_the_loopback(&request) => {
                (403, "plain", "Open the whole address that `synclab steer` printed.".into())
            }
            (Method::Get, Some("")) => (200, "html", view::page()),
            (Method::Get, Some("page.js")) => {
                (200, "javascript", [MEMORY_SCRIPT, include_str!("page.js")].concat())
            }
            (Method::Get, Some("version")) => (200, "plain", version(steering.subject)),
            (Method::Post, Some("view")) => {
                match serde_json::from_reader(request.as_reader().take(MOST_BYTES)) {
                    Ok(Click { schedule, then }) => (200, "html", steering.view(&schedule, then).0),
                    Err(why) => (400, "plain", format!("The request cannot be read: {why}")),
                }
            }
            _ => (404, "plain", "There is no such page.".into()),
        };
        let mut response = Response::from_data(text).with_status_code(status);
        let kind = format!("text/{kind}; charset=utf-8");
        for (name, value) in HEADERS.into_iter().chain([("Content-Type", &*kind)]) {
            response.add_header(Header::from_bytes(name, value).expect("it is ASCII"));
        }
        request.respond(response)
    }
}

/// A site can have its own name lead to the loopback, and a browser then sends that as the `Host`.
/// The port may be any, as it is through a tunnel.
fn is_for_the_loopback(request: &Request) -> bool {
    let host = request.headers().iter().find(|header| header.field.equiv("Host"));
    let name = host.and_then(|host| host.value.as_str().split(':').next());
    matches!(name, Some("127.0.0.1" | "localhost"))
}

/// An answer is written in pieces, and Nagle's algorithm would hold the last one back for 40 ms.
/// Each connection inherits the listener's setting, which `std` offers only on a stream.
fn without_delay(listener: TcpListener) -> io::Result<TcpListener> {
    #[cfg(unix)]
    use std::os::fd::OwnedFd as Socket;
    #[cfg(windows)]
    use std::os::windows::io::OwnedSocket as Socket;
    let stream = std::net::TcpStream::from(Socket::from(listener));
    stream.set_nodelay(true)?;
    Ok(Socket::from(stream).into())
}
