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

#[derive(Default)]
struct State {
    /// Counts the posts. Only the latest on each topic is kept, with its number.
    count: u64,
    posts: BTreeMap<&'static str, (u64, String)>,
    run: Option<Arc<RunSoFar>>,
}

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
        let (content, mut state) = (content.to_string(), self.state());
        state.count += 1;
        let number = state.count;
        state.posts.insert(topic, (number, content));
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
        let new = state.posts.iter().filter(|(_, post)| post.0 > seen);
        format!(
            "{{\"count\":{}{}}}",
            state.count,
            new.map(|(topic, post)| format!(",\"{topic}\":{}", post.1))
                .collect::<String>()
        )
    }
}

/// Gives the port, which is any free one if the wanted one is not.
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
            let (feed, notices) = (feed.clone(), notices.clone());
            let _ = std::thread::Builder::new().spawn(move || {
                let (status, kind, body) = answer(&mut request, port, &feed, &notices);
                let headers = [
                    ("Content-Type", kind),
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

/// Another site could reach loopback by a name of its own, or from a page of its own.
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

fn answer(
    request: &mut Request,
    port: u16,
    feed: &Feed,
    notices: &Sender<Notice>,
) -> (u16, &'static str, String) {
    if !is_own(request, port) {
        return (
            403,
            TEXT,
            "This server answers only its own page.".to_owned(),
        );
    }
    let url = request.url().to_owned();
    match (request.method(), url.split_once('?').unwrap_or((&url, ""))) {
        (Method::Get, ("/", _)) => (200, HTML, throng_report::live_page()),
        (Method::Get, ("/news", query)) => (
            200,
            JSON,
            feed.news_after(query.trim_start_matches("after=").parse().unwrap_or(0)),
        ),
        (Method::Get, ("/layers", _)) => {
            let layers = feed
                .run()
                .map(|so_far| throng_report::underlays(&so_far.run.bundle));
            (
                200,
                JSON,
                Value::from(layers.unwrap_or_default()).to_string(),
            )
        }
        (Method::Get, ("/report", _)) => {
            match feed.run().map(|so_far| throng_report::render(&so_far.run)) {
                Some(Ok(page)) => (200, HTML, page),
                Some(Err(error)) => (500, TEXT, error.to_string()),
                None => (404, TEXT, "Nothing has run yet.".to_owned()),
            }
        }
        (Method::Post, ("/edits", _)) => {
            match serde_json::from_reader(request.as_reader().take(MOST_BODY_BYTES)) {
                Ok(edits) => (
                    if notices.send(Notice::Edited(edits)).is_ok() {
                        200
                    } else {
                        503
                    },
                    TEXT,
                    String::new(),
                ),
                Err(error) => (400, TEXT, error.to_string()),
            }
        }
        _ => (404, TEXT, "There is no such page.".to_owned()),
    }
}
