//! `throng fmt`, and `throng lsp` over real pipes.

use crate::support::{Folder, Random, scenario};
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};

const MESSY: &str = "\n\n# Top  \nlet a=rect( 0,0 ,10,6 )+\nrect(-1,- 2,0,4)   # why\n\n\n\nmap m{walkable:a}\nagent x { }
plan p{\n\t\tif not(time>=2 s){log\"a  #b\"}else{wait 1e1 s;leave}\n     # last\n}\nspawn{at:[\n(1,1),\n(2,2)\n],plan:p}";
const TIDY: &str = "# Top\nlet a = rect(0, 0, 10, 6) +\n  rect(-1, -2, 0, 4)   # why\n\nmap m { walkable: a }\nagent x {}
plan p {\n  if not (time >= 2 s) { log \"a  #b\" } else { wait 1e1 s; leave }\n  # last\n}\nspawn { at: [\n  (1, 1),\n  (2, 2)\n], plan: p }\n";

#[test]
fn fmt_lays_out_a_script_and_keeps_its_comments_and_line_breaks() {
    for saved in [str::to_owned, |text: &str| {
        format!("\u{FEFF}{}", text.replace('\n', "\r\n"))
    }] {
        let folder = Folder::with(saved(MESSY));
        folder.throng("fmt --check s.throng").ends(1);
        assert_eq!(folder.text("s.throng"), saved(MESSY));
        folder.throng("fmt s.throng").ends(0);
        assert_eq!(folder.text("s.throng"), saved(TIDY));
        folder.throng("fmt --check s.throng").ends(0);
    }
}

#[test]
fn fmt_leaves_alone_what_it_cannot_read_and_goes_on() {
    let folder = Folder::with(MESSY);
    folder.write("broken.throng", "let a=(1\n");
    folder.write("latin.throng", b"#  \xe9\nlet a=1");
    let errors = folder
        .throng("fmt broken.throng latin.throng absent.throng s.throng")
        .ends(2)
        .err;
    assert!(
        ["broken.throng:1:7", "not UTF-8", "no such file"]
            .iter()
            .all(|part| errors.contains(part)),
        "{errors}"
    );
    assert_eq!(
        [folder.text("broken.throng"), folder.text("s.throng")],
        ["let a=(1\n", TIDY]
    );
}

#[test]
fn fmt_undoes_any_spacing_of_the_examples() {
    let mut random = Random::new(5);
    for path in crate::files_in("examples", "throng") {
        let original = std::fs::read_to_string(&path).unwrap();
        let mut spaced = String::new();
        for line in original.lines() {
            spaced += &" ".repeat(random.between(0.0, 5.0) as usize);
            for c in line.chars() {
                let pads = "(){}[],;".contains(c)
                    && !line.contains(['#', '"'])
                    && random.between(0.0, 1.0) < 0.5;
                spaced += &if pads {
                    format!(" {c}\t")
                } else {
                    c.to_string()
                };
            }
            spaced.push('\n');
        }
        let folder = Folder::with(spaced);
        folder.throng("fmt s.throng").ends(0);
        assert_eq!(folder.text("s.throng"), original, "{}", path.display());
    }
    let [messy, tidy] = [MESSY, TIDY].map(|text| scenario(text).start().unwrap().run().to_json());
    assert_eq!(messy, tidy);
}

struct Editor {
    server: Child,
    output: BufReader<ChildStdout>,
    folder: Folder,
    /// Messages that came while another was awaited.
    unread: Vec<Value>,
}

impl Editor {
    fn start(folder: Folder) -> Editor {
        let mut server = folder
            .command("lsp")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut editor = Editor {
            output: BufReader::new(server.stdout.take().unwrap()),
            server,
            folder,
            unread: Vec::new(),
        };
        assert_eq!(
            editor.request("initialize", json!({ "capabilities": {} }))["capabilities"]["hoverProvider"],
            true
        );
        editor.send(json!({ "method": "initialized", "params": {} }));
        editor
    }

    fn uri(&self, name: &str) -> String {
        format!("file://{}", self.folder.path(name).display())
            .replace('ü', "%C3%BC")
            .replace(' ', "%20")
    }

    fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = "2.0".into();
        let body = message.to_string();
        write!(
            self.server.stdin.as_mut().unwrap(),
            "Content-Length: {}\r\n\r\n{body}",
            body.len()
        )
        .unwrap();
    }

    fn receive(&mut self, wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(index) = self.unread.iter().position(&wanted) {
                return self.unread.remove(index);
            }
            let mut head = String::new();
            (0..2).for_each(|_| {
                assert!(
                    self.output.read_line(&mut head).unwrap() > 0,
                    "the server has ended"
                )
            });
            let mut body = vec![
                0;
                head.trim()
                    .trim_start_matches("Content-Length: ")
                    .parse()
                    .unwrap()
            ];
            self.output.read_exact(&mut body).unwrap();
            self.unread.push(serde_json::from_slice(&body).unwrap());
        }
    }

    fn request(&mut self, method: &str, params: Value) -> Value {
        self.send(json!({ "id": 1, "method": method, "params": params }));
        self.receive(|message| message["id"] == 1)["result"].take()
    }

    /// Gives the diagnostics that follow.
    fn edit(&mut self, method: &str, name: &str, text: &str) -> Value {
        let uri = self.uri(name);
        let params = json!({ "textDocument": { "uri": uri, "text": text }, "contentChanges": [{ "text": text }] });
        self.send(json!({ "method": format!("textDocument/{method}"), "params": params }));
        self.receive(|message| message["params"]["uri"] == uri)["params"]["diagnostics"].take()
    }

    fn ask(&mut self, method: &str, name: &str, [line, character]: [usize; 2]) -> Value {
        let params = json!({ "textDocument": { "uri": self.uri(name) }, "position": { "line": line, "character": character } });
        self.request(&format!("textDocument/{method}"), params)
    }

    fn finish(mut self) {
        self.request("shutdown", Value::Null);
        self.send(json!({ "method": "exit" }));
        assert!(self.server.wait().unwrap().success());
    }
}

fn range([line, from, to]: [usize; 3]) -> Value {
    json!({ "start": { "line": line, "character": from }, "end": { "line": line, "character": to } })
}

fn labels(items: &Value, key: &str) -> Vec<String> {
    items
        .as_array()
        .unwrap()
        .iter()
        .map(|item| item[key].as_str().unwrap().to_owned())
        .collect()
}

#[test]
fn the_server_follows_unsaved_text_across_includes_in_utf16_columns() {
    let folder = Folder::with("");
    folder.write(
        "für alle/map.throng",
        "map m { walkable: rect(0, 0, 9, 9) }\ngoal tür { area: rect(8, 0, 9, 9) }\n",
    );
    let mut editor = Editor::start(folder);
    let script = |goal: &str| {
        format!(
            "include \"für alle/map.throng\"\r\nplan p {{ log \"🔥\"; go {goal}; leave }}\r\nspawn {{at: [(1, 1)], plan: p}}\r\n"
        )
    };

    let found = editor.edit("didOpen", "s.throng", &script("tüt"));
    assert_eq!(found[0]["range"], range([1, 22, 25]));
    assert!(
        found[0]["message"]
            .as_str()
            .unwrap()
            .contains("did you mean `tür`?"),
        "{found}"
    );
    assert_eq!(
        editor.edit("didChange", "s.throng", &script("tür")),
        json!([])
    );

    let place = json!([{ "uri": editor.uri("für alle/map.throng"), "range": range([1, 5, 8]) }]);
    assert_eq!(editor.ask("definition", "s.throng", [1, 24]), place);
    assert!(
        editor.ask("hover", "s.throng", [1, 20])["contents"]["value"]
            .as_str()
            .unwrap()
            .contains("Walk there")
    );
    assert!(
        editor.ask("hover", "s.throng", [1, 23])["contents"]["value"]
            .as_str()
            .unwrap()
            .contains("goal tür {")
    );
    assert_eq!(
        labels(&editor.ask("documentSymbol", "s.throng", [0, 0]), "name"),
        ["p", "spawn"]
    );
    assert!(
        editor.ask("formatting", "s.throng", [0, 0])[0]["newText"]
            .as_str()
            .unwrap()
            .contains("spawn { at")
    );
    assert_eq!(editor.ask("hover", "s.throng", [99, 99]), Value::Null);

    // An included script is checked as a part of the one that includes it, so it may use its names.
    let part = "map m { walkable: rect(0, 0, 9, 9) }\ngoal tür { area: rect(8, 0, 9, 9) }\nspawn { at: [(3, 3)], plan: p }";
    assert_eq!(
        editor.edit("didOpen", "für alle/map.throng", part),
        json!([])
    );
    editor.finish();
}

#[test]
fn completion_knows_where_it_is_in_unfinished_text() {
    let mut editor = Editor::start(Folder::with(""));
    for (typed, offered, absent) in [
        ("", "hazard", "inner"),
        ("hazard h {\n  at: (1, 1) # note:\n  in", "inner", "hazard"),
        ("scenario \"{\" { movement: ", "grid", "rect"),
        ("plan p { when true { ", "wait until", "area"),
        ("plan p { go ", "exit", "room"),
        ("let a = image(\"a.png\", ", "pixel", "hazard"),
        ("let a = 3 ", "cm", "rect"),
        ("expect agents.", "casualties", "exit"),
        ("", "for", "go"),
        ("for n in 1..3 { if n > 1 { ", "hazard", "go"),
        ("plan p { for n in 1..3 { ", "go", "hazard"),
        ("for floor in 1..3 { spawn { goal: exit[", "floor", "room"),
        (
            "for n in 1..3 { let own = n }\nlet f(width) = ",
            "width",
            "own",
        ),
        ("let a = [1 for k in 1..", "k", "casualties"),
    ] {
        let text = format!("{}{typed}", crate::ROOM);
        editor.edit("didOpen", "s.throng", &text);
        let found = labels(
            &editor.ask("completion", "s.throng", [text.matches('\n').count(), 999]),
            "label",
        );
        assert!(
            found.iter().any(|label| label == offered) && found.iter().all(|label| label != absent),
            "{typed}: {found:?}"
        );
    }
    editor.finish();
}

#[test]
fn the_editor_and_the_formatter_know_loops() {
    let tidy = "let box(x, size = 1 m) = rect(x, 0, x + size, size)
for n in 0..4 by 2 {
  if n > 0 { map level[n, \"a\"] { walkable: union([box(k) for k in -1..n if k != 9]) } }
}
for m in level { expect [(1, 2)][0].x > 0 }
";
    let messy = tidy
        .replace("..", " .. ")
        .replace(" = ", "=")
        .replace("l[", "l [ ")
        .replace("].", "] .");
    let folder = Folder::with(messy);
    folder.throng("fmt s.throng").ends(0);
    assert_eq!(folder.text("s.throng"), tidy);

    let mut editor = Editor::start(folder);
    assert_eq!(editor.edit("didOpen", "s.throng", tidy), json!([]));
    for (used, declared) in [
        ([0, 41], [0, 11, 15]),
        ([2, 23], [1, 4, 5]),
        ([2, 51], [0, 4, 7]),
        ([2, 54], [2, 61, 62]),
        ([4, 10], [2, 17, 22]),
    ] {
        let found = editor.ask("definition", "s.throng", used);
        assert_eq!(found[0]["range"], range(declared), "{used:?}");
    }
    let hover = editor.ask("hover", "s.throng", [1, 1]);
    assert!(hover.to_string().contains("Once for each item"), "{hover}");
    editor.finish();
}

#[test]
fn the_textmate_grammar_knows_every_keyword() {
    let read = |name: &str| std::fs::read_to_string(crate::support::root().join(name)).unwrap();
    let grammar: Value =
        serde_json::from_str(&read("editors/vscode/throng.tmLanguage.json")).unwrap();
    let (patterns, reference) = (grammar["patterns"].to_string(), read("docs/reference.md"));
    let statements = &reference
        [reference.find("## Statements").unwrap()..reference.find("## Functions").unwrap()];
    let forms = reference
        .split("\n### `")
        .skip(1)
        .chain(statements.split("\n| `").skip(1));
    for word in forms.map(|form| form.split([' ', '`']).next().unwrap()) {
        assert!(
            patterns.split(['(', '|', ')']).any(|known| known == word),
            "{word}"
        );
    }
}
