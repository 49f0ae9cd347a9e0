//! `throng watch`: compiles on every save, and streams the run to a page.

mod edits;
mod files;
mod server;

use super::arguments::Input;
use super::terminal::{self, note, printable, say};
use super::{Failure, Outcome};
use crate::faults;
use crate::load::{self, Messages};
use edits::Edits;
use files::{Reading, Watcher};
use serde_json::json;
use server::Feed;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};
use throng_bundle::{Bundle, Notes};
use throng_compiler::{Cache, Compilation, Override, Reuse, compile_with};
use throng_record::{LiveRecording, Tally};
use throng_runtime::{Options, Simulation};
use throng_syntax::Diagnostic;

/// A save is over when the files have been quiet for this long.
const QUIET: Duration = Duration::from_millis(10);
/// Files that never fall quiet are compiled after this long.
const LONGEST_BURST: Duration = Duration::from_millis(300);
/// The least time between two snapshots. They also take no more than a quarter of the time.
const SNAPSHOT_GAP: Duration = Duration::from_millis(150);

/// What the watcher, the server and Ctrl-C tell the main loop.
enum Notice {
    Touched(Vec<std::path::PathBuf>),
    Edited(Edits),
    Quit,
}

struct Session<'a> {
    input: &'a Input,
    cache: Cache,
    watcher: Watcher,
    feed: Arc<Feed>,
    edits: Edits,
    /// The notes of the last good compile.
    notes: Notes,
    /// The run under way.
    run: Option<Run>,
    /// How many runs have been started.
    runs: u32,
}

struct Run {
    simulation: Simulation,
    tally: Tally,
    recording: LiveRecording,
    next_snapshot: Instant,
}

pub(super) fn watch(input: &Input, port: Option<u16>) -> Outcome {
    let failed = |what: &str, error: String| {
        Failure::Other.with(Diagnostic::error(None, format!("cannot {what}: {error}")))
    };
    if load::is_bundle(&input.file) {
        return Err(Failure::BadInput
            .with(Diagnostic::error(None, "a bundle cannot be watched").hint("give its script")));
    }
    let (sender, notices) = channel();
    let feed = Arc::new(Feed::default());
    let watcher =
        Watcher::new(sender.clone()).map_err(|error| failed("watch files", error.to_string()))?;
    let taken = server::start(port, feed.clone(), sender.clone())
        .map_err(|error| failed("serve the page", error.to_string()))?;
    let _ = ctrlc::set_handler(move || drop(sender.send(Notice::Quit)));
    if let Some(port) = port.filter(|&port| port != 0 && port != taken) {
        note(format!("Port {port} is not free, so another is used."));
    }
    say(format!(
        "Watching {} at http://127.0.0.1:{taken}/",
        input.file.display()
    ));

    let mut session = Session {
        input,
        cache: super::cache(),
        watcher,
        feed,
        edits: Edits::default(),
        notes: Notes::default(),
        run: None,
        runs: 0,
    };
    let outcome = session.follow(&notices);
    // This deletes the recording.
    session.feed.set_run(None);
    outcome
}

impl Session<'_> {
    fn follow(&mut self, notices: &Receiver<Notice>) -> Outcome {
        let mut is_saved = true;
        let mut is_edited = false;
        loop {
            if is_saved || is_edited {
                self.reload(is_saved)?;
                // A save during the compile may have come before its folder was watched.
                is_saved = self.watcher.has_changed();
                is_edited = false;
            }
            self.advance()?;
            let mut next = if self.run.is_some() || is_saved {
                notices.try_recv().ok()
            } else {
                notices.recv().ok()
            };
            let began = Instant::now();
            let mut is_touched = false;
            while let Some(notice) = next {
                match notice {
                    Notice::Quit => return Ok(()),
                    Notice::Edited(edits) => {
                        self.edits = edits;
                        is_edited = true;
                    }
                    Notice::Touched(paths) => is_touched |= self.watcher.concerns(&paths),
                }
                let patience = if is_touched { QUIET } else { Duration::ZERO };
                next = if began.elapsed() < LONGEST_BURST {
                    notices.recv_timeout(patience).ok()
                } else {
                    None
                };
            }
            is_saved |= is_touched && self.watcher.has_changed();
        }
    }

    fn compile(&mut self) -> Compilation {
        let reading = Reading::new(&self.input.file, self.edits.script());
        let mut overrides = self.input.settings.overrides();
        for each in &overrides {
            if let Override::File(path) = each {
                drop(reading.note(path));
            }
        }
        overrides.extend(self.edits.overrides());
        let compilation = compile_with(&self.cache, &reading, &reading.main, &overrides);
        self.watcher.follow(reading);
        compilation
    }

    /// A save wins over the page's edits: they are given up if they contradict it, or are all that
    /// keeps it from compiling.
    fn compile_saved(&mut self) -> Compilation {
        let edited = self.compile();
        match (&edited.bundle, &self.notes) {
            (Some(bundle), before) if self.edits.yield_to(before, &bundle.scenario.notes) => {
                self.compile()
            }
            (None, _) if !self.edits.is_empty() => {
                let edits = std::mem::take(&mut self.edits);
                let bare = self.compile();
                if bare.bundle.is_none() {
                    self.edits = edits;
                }
                bare
            }
            _ => edited,
        }
    }

    /// A compile that fails leaves the last good run as it is.
    fn reload(&mut self, is_saved: bool) -> Outcome {
        let began = Instant::now();
        let Compilation {
            bundle,
            diagnostics,
            sources,
            reuse,
            ..
        } = if is_saved {
            self.compile_saved()
        } else {
            self.compile()
        };
        let mut messages = Messages {
            diagnostics,
            sources,
        };
        let start = |bundle: Bundle| {
            let bundle = Arc::new(bundle);
            let started = Simulation::new(bundle.clone(), Options::default());
            started
                .map_err(|missing| messages = faults::missing_function(&bundle.scenario, missing))
                .ok()
        };
        let simulation = bundle.and_then(start);
        let Some(simulation) = simulation else {
            self.tell(&messages, "The last good run stays until this is mended.");
            return Ok(());
        };
        let status = format!(
            "Compiled in {} ms: {}.",
            began.elapsed().as_millis(),
            describe_reuse(&reuse)
        );
        self.notes = simulation.bundle().scenario.notes.clone();
        let tally = Tally::new(&simulation);
        let mut recording = LiveRecording::new(simulation.bundle())?;
        recording.observe(&simulation, &tally)?;
        self.run = Some(Run {
            simulation,
            tally,
            recording,
            next_snapshot: began,
        });
        self.runs += 1;
        self.tell(&messages, &status);
        self.publish()?;
        // The page then asks for the pictures of the layers, which keeps them off the way to the
        // first frame.
        self.feed.post("layers", &true.into());
        Ok(())
    }

    fn tell(&self, messages: &Messages, status: &str) {
        terminal::show(messages);
        say(status);
        let failed = messages.diagnostics.iter().any(Diagnostic::is_error);
        let news = json!({
            "text": status,
            "failed": failed,
            "messages": messages.render(false),
            "edits": self.edits,
        });
        self.feed.post("status", &news);
    }

    fn advance(&mut self) -> Outcome {
        let Some(run) = &mut self.run else {
            return Ok(());
        };
        run.simulation.step();
        run.tally.observe(&run.simulation);
        run.recording.observe(&run.simulation, &run.tally)?;
        if run.simulation.is_finished() || Instant::now() >= run.next_snapshot {
            self.publish()
        } else {
            Ok(())
        }
    }

    fn publish(&mut self) -> Outcome {
        let began = Instant::now();
        let Some(run) = &mut self.run else {
            return Ok(());
        };
        let so_far = run.recording.so_far(&run.simulation, &run.tally)?;
        let mut snapshot = throng_report::snapshot(&so_far.run)?;
        snapshot["number"] = self.runs.into();
        snapshot["finished"] = run.simulation.is_finished().into();
        self.feed.set_run(Some(so_far));
        self.feed.post("snapshot", &snapshot);
        run.next_snapshot = Instant::now() + SNAPSHOT_GAP.max(3 * began.elapsed());
        if let Some(run) = self.run.take_if(|run| run.simulation.is_finished()) {
            say(format!(
                "{}.",
                printable(snapshot["headline"].as_str().unwrap_or_default())
            ));
            if let Some(messages) = faults::fault(&run.simulation) {
                self.tell(&messages, "A fault stopped the run.");
            }
        }
        Ok(())
    }
}

/// Says which layers were baked and which were found in the cache.
fn describe_reuse(Reuse { baked, reused }: &Reuse) -> String {
    let part = |verb: &str, names: &[String]| match names.len() {
        0 => format!("{verb} nothing"),
        1..=6 => format!("{verb} {}", names.join(", ")),
        count => format!("{verb} {count} layers"),
    };
    format!("{}; {}", part("baked", baked), part("reused", reused))
}
