//! The templates, styles and scripts of Throng's pages, embedded in the program.

macro_rules! embed {
    ($($folder:literal: [$($name:literal),* $(,)?]),* $(,)?) => {
        &[$($(($name, include_str!(concat!("../", $folder, "/", $name)))),*),*]
    };
}

/// minijinja templates by name.
pub const TEMPLATES: &[(&str, &str)] = embed! {
    "pages": ["report.html", "answer.html", "behaviour.html", "figures.html", "obstacles.html", "player.html", "provenance.html", "study.html", "watch.html"],
    "styles": ["page.css", "figures.css", "player.css", "study.css", "watch.css"],
};

/// The replay's JavaScript modules by name. They import each other as `throng/NAME`.
pub const SCRIPTS: &[(&str, &str)] = embed! {
    "scripts": ["player.js", "tracks.js", "camera.js", "layout.js", "scene.js", "specks.js", "obstacles.js", "colours.js", "inspector.js", "dom.js"],
};
pub const REPORT_SCRIPTS: &[(&str, &str)] = embed! { "scripts": ["report.js"] };
pub const LIVE_SCRIPTS: &[(&str, &str)] = embed! { "scripts": ["watch.js", "panel.js"] };
