//! `throng watch` under every way of saving, and the layer cache on disk.

use crate::support::Folder;
use serde_json::Value;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Stdio};

struct Watch {
    process: Child,
    folder: Folder,
    port: u16,
    seen: u64,
}

impl Drop for Watch {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

fn script(title: &str) -> String {
    format!(
        "scenario \"{title}\"\nparam people = 3\n{}spawn {{ count: people, area: room, goal: exit }}\n",
        crate::ROOM
    )
}

impl Watch {
    fn start(folder: Folder, port: u16) -> Watch {
        let mut command = folder.command(&format!("watch s.throng --port {port}"));
        let mut process = command
            .env("TMPDIR", folder.path(""))
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let line = BufReader::new(process.stdout.take().unwrap())
            .lines()
            .next()
            .unwrap()
            .unwrap();
        let port = line
            .rsplit(':')
            .next()
            .unwrap()
            .trim_end_matches('/')
            .parse()
            .unwrap();
        Watch {
            process,
            folder,
            port,
            seen: 0,
        }
    }

    /// The status and the body.
    fn request(&self, line: &str, headers: &str, body: &str) -> (u16, String) {
        let (mut stream, mut response) = (
            TcpStream::connect(("127.0.0.1", self.port)).unwrap(),
            String::new(),
        );
        let headers = headers.replace("PORT", &self.port.to_string());
        write!(
            stream,
            "{line} HTTP/1.0\r\n{headers}\r\nContent-Length: {}\r\n\r\n{body}",
            body.len()
        )
        .unwrap();
        stream.read_to_string(&mut response).unwrap();
        (
            response[9..12].parse().unwrap(),
            response.split_once("\r\n\r\n").unwrap().1.to_owned(),
        )
    }

    fn until(&mut self, holds: impl Fn(&Value) -> bool) -> Value {
        loop {
            let body = self
                .request(
                    &format!("GET /news?after={}", self.seen),
                    "Host: 127.0.0.1:PORT",
                    "",
                )
                .1;
            let news: Value = serde_json::from_str(&body).unwrap();
            assert!(news["count"] != self.seen, "the watcher has gone quiet");
            self.seen = news["count"].as_u64().unwrap();
            if holds(&news) {
                return news;
            }
        }
    }

    fn shows(&mut self, title: &str) -> Value {
        self.until(|news| {
            news["snapshot"]["title"] == title && news["snapshot"]["finished"] == true
        })["snapshot"]
            .take()
    }

    fn fails(&mut self, part: &str) {
        self.until(|news| {
            news["status"]["failed"] == true
                && news["status"]["messages"].to_string().contains(part)
        });
    }
}

#[test]
fn every_way_of_saving_is_seen_and_the_last_save_wins() {
    let mut watch = Watch::start(Folder::with(script("first")), 0);
    let path = watch.folder.path("s.throng");
    watch.shows("first");

    watch.folder.write("s.throng", script("in place"));
    watch.until(|news| {
        news["status"]["text"]
            .to_string()
            .contains("baked nothing; reused bottlenecks, goal exit, map room")
    });

    watch.folder.write("s.tmp", script("renamed"));
    std::fs::rename(watch.folder.path("s.tmp"), &path).unwrap();
    watch.shows("renamed");

    std::fs::remove_file(&path).unwrap();
    watch.fails("no such file");
    watch.folder.write("s.throng", script("back"));
    watch.shows("back");

    // The first of these is slow to compile, so others come during it.
    watch.folder.write(
        "s.throng",
        script("slow").replace("rect(0, 0, 10, 6)", "rect(0, 0, 200, 200)"),
    );
    for number in 0..40 {
        std::thread::sleep(std::time::Duration::from_millis(if number == 0 {
            40
        } else {
            number % 4 * 5
        }));
        watch.folder.write("s.throng", script(&number.to_string()));
    }
    watch.shows("39");
}

#[test]
fn it_waits_for_files_that_are_missing_or_half_written() {
    let folder = Folder::with("include \"parts/deep/map.throng\"");
    let mut watch = Watch::start(folder, 0);
    watch.fails("map.throng");
    watch.folder.write(
        "parts/deep/map.throng",
        script("image").replace("rect(0, 0, 10, 6)", "image(\"plan.pgm\", pixel: 1 m)"),
    );
    watch.fails("plan.pgm");
    let image = [&b"P5 10 6 255\n"[..], &[255; 60]].concat();
    watch.folder.write("parts/deep/plan.pgm", &image[..30]);
    watch.fails("cannot use");
    watch.folder.write("parts/deep/plan.pgm", &image);
    watch.shows("image");
}

#[test]
fn it_takes_a_free_port_and_answers_only_its_own_page() {
    let busy = TcpListener::bind(("127.0.0.1", 0)).unwrap();
    let mut watch = Watch::start(
        Folder::with(script("own")),
        busy.local_addr().unwrap().port(),
    );
    watch.shows("own");
    let edits = r#"{ "params": { "people": "7" }, "hazards": [{ "map": "room", "at": [5, 0.5], "time": 1 }] }"#;
    for (line, headers, status) in [
        ("GET /", "Host: localhost:PORT", 200),
        ("GET /report", "Host: 127.0.0.1:PORT", 200),
        ("GET /s.throng", "Host: 127.0.0.1:PORT", 404),
        ("GET /", "Host: other.invalid:PORT", 403),
        (
            "POST /edits",
            "Host: 127.0.0.1:PORT\r\nOrigin: http://other.invalid",
            403,
        ),
        (
            "POST /edits",
            "Host: 127.0.0.1:PORT\r\nOrigin: http://127.0.0.1:PORT",
            200,
        ),
    ] {
        assert_eq!(
            watch.request(line, headers, edits).0,
            status,
            "{line}, {headers}"
        );
    }
    let snapshot = watch.shows("own");
    assert!(
        snapshot["headline"]
            .as_str()
            .unwrap()
            .starts_with("All 7 people left"),
        "{}",
        snapshot["headline"]
    );
    assert_eq!(
        snapshot["run"]["obstacles"]["hazards"][0]["changes"][0][0],
        1.0
    );
    assert_eq!(watch.folder.text("s.throng"), script("own"));

    // The page's value outlasts a save, unless that changes the param or takes away what the page refers to.
    for (title, from, to, people) in [
        ("a", "", "", "7"),
        ("b", "= 3", "= 4", "4"),
        ("c", "room", "hall", "3"),
    ] {
        watch
            .folder
            .write("s.throng", script(title).replace(from, to));
        assert_eq!(watch.shows(title)["params"][0][1], people);
    }
}

#[test]
fn the_cache_on_disk_is_used_and_is_rebuilt_when_damaged() {
    let folder = Folder::with(script("large").replace("rect(0, 0, 10, 6)", "rect(0, 0, 80, 80)"));
    let compile = || {
        assert!(
            folder
                .command("compile s.throng -o s.bundle")
                .env("THRONG_CACHE", folder.path("cache"))
                .output()
                .unwrap()
                .status
                .success()
        );
        folder.read("s.bundle")
    };
    let cold = compile();
    let files: Vec<_> = folder
        .path("cache")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    let stored: Vec<_> = files
        .iter()
        .map(|path| std::fs::read(path).unwrap())
        .collect();
    assert!(files.len() == 4 && compile() == cold);
    for (path, bytes) in files.iter().zip(&stored) {
        std::fs::write(
            path,
            [&bytes[..bytes.len() - 1], &[!bytes[bytes.len() - 1]]].concat(),
        )
        .unwrap();
    }
    assert!(compile() == cold);
    assert!(
        files
            .iter()
            .zip(&stored)
            .all(|(path, bytes)| std::fs::read(path).unwrap() == *bytes)
    );
}

#[test]
fn a_table_is_followed_and_a_range_is_sent() {
    let folder = Folder::with(format!(
        "param wait = 30 s in 0 min..2 min by 15 s\n{}\
         for row in table(\"t.csv\") {{ spawn {{ count: row.n, area: room, goal: exit }} }}",
        crate::ROOM
    ));
    folder.write("t.csv", "n\n3\n");
    let mut watch = Watch::start(folder, 0);
    let range = serde_json::json!({ "name": "wait", "value": 0.5, "low": 0.0, "high": 2.0, "step": 0.25, "unit": "min" });
    assert_eq!(watch.shows("s")["ranges"][0], range);
    watch.folder.write("t.csv", "n\nmany\n");
    watch.fails("row 2");
    watch.folder.write("t.csv", "n\n3\n4\n");
    watch.until(|news| {
        news["snapshot"]["headline"]
            .to_string()
            .contains("All 7 people")
    });
}
