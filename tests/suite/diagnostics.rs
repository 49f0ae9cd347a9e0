//! Errors and warnings. A case is a script in tests/errors, cases are parted by a line of `---`, and each
//! diagnostic stands as a comment on the line that it points at: `#! error: part of the message | part of a hint`.

use crate::support::{Folder, Random, root};
use crate::{ROOM, files_in};

#[test]
fn every_case_gives_exactly_its_diagnostics() {
    let mut failures = Vec::new();
    for path in files_in("tests/errors", "throng") {
        for case in std::fs::read_to_string(&path).unwrap().split("\n---\n") {
            let case = case.replace("ROOM", &ROOM.replace('\n', "; "));
            let expected = case.lines().zip(1..).flat_map(|(line, number)| {
                line.split("#! ")
                    .skip(1)
                    .map(move |text| (number, text.trim()))
            });
            let expected: Vec<(u64, &str)> = expected.collect();
            let folder = Folder::with(&case);
            let output = folder.throng("check s.throng --json");
            let found = output.json()["diagnostics"].as_array().unwrap().clone();
            let matches = |((line, text), found): (&(u64, &str), &serde_json::Value)| {
                let (severity, rest) = text.split_once(": ").unwrap();
                let (message, hint) = rest.split_once(" | ").unwrap_or((rest, ""));
                found["line"] == *line
                    && found["severity"] == severity
                    && found["message"].as_str().unwrap().contains(message)
                    && found["hints"]
                        .as_array()
                        .unwrap()
                        .iter()
                        .any(|found| found.as_str().unwrap().contains(hint))
            };
            let status = if case.contains("#! error") { 2 } else { 0 };
            if output.status != status
                || expected.len() != found.len()
                || !expected.iter().zip(&found).all(matches)
            {
                failures.push(format!(
                    "{case}\n\ngave\n{}",
                    folder.throng("check s.throng").err
                ));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n========\n"));
}

#[test]
fn an_error_shows_its_line_a_caret_and_a_hint() {
    let expected = "\
error: unknown goal `exti`
 --> s.throng:3:38
  |
3 | spawn { count: 10, area: room, goal: exti }
  |                                      ^^^^
  |
  = help: did you mean `exit`?

";
    let folder = Folder::with(format!(
        "{ROOM}spawn {{ count: 10, area: room, goal: exti }}"
    ));
    assert_eq!(folder.throng("run s.throng -o out").ends(2).err, expected);
    assert!(!folder.path("out").exists());
}

#[test]
fn mutated_scripts_never_panic_or_show_the_grammar() {
    let original: Vec<char> = std::fs::read_to_string(root().join("examples/hall.throng"))
        .unwrap()
        .chars()
        .collect();
    let alphabet: Vec<char> = "(){}[],:;=+-*/&<>.#\"“ \n0e%ä".chars().collect();
    let mut random = Random::new(5);
    let mut refused = 0;
    for _ in 0..600 {
        let mut text = original.clone();
        for _ in 0..3 {
            let [at, letter, how] = [text.len(), alphabet.len(), 3]
                .map(|bound| random.between(0.0, bound as f64) as usize);
            text.splice(at..at + how.min(1), (how < 2).then_some(alphabet[letter]));
        }
        if let Err(error) = throng::Scenario::from_source(&text.iter().collect::<String>()) {
            let error = error.to_string();
            assert!(error.contains("--> scenario.throng:"), "{error}");
            assert!(
                ["kw_", "EOI", "close_round", "strict_item", "enclosed"]
                    .iter()
                    .all(|rule| !error.contains(rule)),
                "{error}"
            );
            refused += 1;
        }
    }
    assert!(refused > 400);
}
