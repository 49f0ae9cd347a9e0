//! Serves the live page on loopback. No request names a file.

use super::Notice;
use serde_json::Value;
use std::collections::BTreeMap;
use std::io::Read;
use std::sync::mpsc::Sender;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use throng_record::RunSoFar;
use tiny_http::{Header, Method, Request, Response, Server};

const USUAL_PORT: u16 = 7410;
/// How long a request for news waits for some.
const LONGEST_WAIT: Duration = Duration::from_secs(20);
const MOST_BODY_BYTES: u64 = 1 << 20;
const HTML: &str = "text/html; charset=utf-8";
const JSON: &str = "application/json";
const TEXT: &str = "text/plain; charset=utf-8";

struct Post {
    /// Counted from 1, over all topics.
    number: u64,
    json: String,
}

#[derive(Default)]
struct State {
    /// How many posts there have been.
    count: u64,
    /// The latest post on each topic.
    posts: BTreeMap<&'static str, Post>,
    run: Option<Arc<RunSoFar>>,
}

/// The news for the page: the main loop posts them, and requests wait for them.
#[derive(Default)]
pub(super) struct Feed {
    state: Mutex<State>,
    news: Condvar,
}

impl Feed {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn post(&self, topic: &'static str, content: &Value) {
        let json = content.to_string();
        let mut state = self.state();
        state.count += 1;
        let number = state.count;
        state.posts.insert(topic, Post { number, json });
        self.news.notify_all();
    }

    pub(super) fn set_run(&self, run: Option<RunSoFar>) {
        self.state().run = run.map(Arc::new);
    }

    fn run(&self) -> Option<Arc<RunSoFar>> {
        self.state().run.clone()
    }

    fn news_after(&self, seen: u64) -> String {
        let waited = self
            .news
            .wait_timeout_while(self.state(), LONGEST_WAIT, |state| state.count == seen);
        let (state, _) = waited.unwrap_or_else(PoisonError::into_inner);
        let new = state.posts.iter().filter(|(_, post)| post.number > seen);
        format!(
            "{{\"count\":{}{}}}",
            state.count,
            new.map(|(topic, post)| format!(",\"{topic}\":{}", post.json))
                .collect::<String>()
        )
    }
}

/// Starts the server and gives its port, which is any free one if the wanted one is taken.
pub(super) fn start(
    wanted: Option<u16>,
    feed: Arc<Feed>,
    notices: Sender<Notice>,
) -> Result<u16, Box<dyn std::error::Error + Send + Sync>> {
    let server = Server::http(("127.0.0.1", wanted.unwrap_or(USUAL_PORT)))
        .or_else(|_| Server::http(("127.0.0.1", 0)))?;
    let port = server
        .server_addr()
        .to_ip()
        .ok_or("it has no address")?
        .port();
    std::thread::spawn(move || {
        for mut request in server.incoming_requests() {
            let feed = feed.clone();
            let notices = notices.clone();
            let _ = std::thread::Builder::new().spawn(move || {
                let Reply {
                    status,
                    content_type,
                    body,
                } = answer(&mut request, port, &feed, &notices);
                let headers = [
                    ("Content-Type", content_type),
                    ("Cache-Control", "no-store"),
                    ("X-Content-Type-Options", "nosniff"),
                    ("X-Frame-Options", "DENY"),
                ];
                let headers = headers
                    .into_iter()
                    .flat_map(|(name, value)| Header::from_bytes(name, value));
                request.respond(headers.fold(
                    Response::from_data(body).with_status_code(status),
                    Response::with_header,
                ))
            });
        }
    });
    Ok(port)
}

/// Whether a request comes from this server's own page. Another site could reach loopback through
/// a host name that it controls, or by a request from its page.
fn is_own(request: &Request, port: u16) -> bool {
    let header = |name| {
        request
            .headers()
            .iter()
            .find(|header| header.field.equiv(name))
            .map(|header| header.value.as_str())
    };
    let host = header("Host").filter(|host| {
        ["127.0.0.1", "localhost"]
            .iter()
            .any(|name| *host == format!("{name}:{port}"))
    });
    host.is_some_and(|host| {
        header("Origin").is_none_or(|origin| origin == format!("http://{host}"))
    })
}

struct Reply {
    status: u16,
    content_type: &'static str,
    body: String,
}

impl Reply {
    fn ok(content_type: &'static str, body: String) -> Reply {
        Reply {
            status: 200,
            content_type,
            body,
        }
    }

    fn text(status: u16, text: impl ToString) -> Reply {
        Reply {
            status,
            content_type: TEXT,
            body: text.to_string(),
        }
    }
}

fn answer(request: &mut Request, port: u16, feed: &Feed, notices: &Sender<Notice>) -> Reply {
    if !is_own(request, port) {
        return Reply::text(403, "This server answers only its own page.");
    }
    let url = request.url().to_owned();
    let (path, query) = url.split_once('?').unwrap_or((&url, ""));
    match (request.method(), path) {
        (Method::Get, "/") => Reply::ok(HTML, throng_report::live_page()),
        (Method::Get, "/news") => {
            let seen = query.trim_start_matches("after=").parse().unwrap_or(0);
            Reply::ok(JSON, feed.news_after(seen))
        }
        (Method::Get, "/layers") => {
            let layers = feed
                .run()
                .map(|so_far| throng_report::underlays(&so_far.run.bundle));
            Reply::ok(JSON, Value::from(layers.unwrap_or_default()).to_string())
        }
        (Method::Get, "/report") => {
            match feed.run().map(|so_far| throng_report::render(&so_far.run)) {
                Some(Ok(page)) => Reply::ok(HTML, page),
                Some(Err(error)) => Reply::text(500, error),
                None => Reply::text(404, "Nothing has run yet."),
            }
        }
        (Method::Post, "/edits") => {
            let edits = serde_json::from_reader(request.as_reader().take(MOST_BODY_BYTES));
            match edits.map(|edits| notices.send(Notice::Edited(edits))) {
                Ok(Ok(())) => Reply::text(200, ""),
                Ok(Err(_)) => Reply::text(503, ""),
                Err(error) => Reply::text(400, error),
            }
        }
        _ => Reply::text(404, "There is no such page."),
    }
}
