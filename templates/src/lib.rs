//! The templates, styles and scripts of Throng's pages, embedded in the program.

macro_rules! embed {
    ($($folder:literal: [$($name:literal),* $(,)?]),* $(,)?) => {
        &[$($(($name, include_str!(concat!("../", $folder, "/", $name)))),*),*]
    };
}

/// minijinja templates by name.
pub const TEMPLATES: &[(&str, &str)] = embed! {
    "pages": ["report.html", "answer.html", "behaviour.html", "figures.html", "player.html", "provenance.html", "study.html", "watch.html"],
    "pages": ["parts.html", "timeline.html", "floors.html", "thinning.html", "service.html", "smoke.html", "assumptions.html", "limits.html", "hydraulic.html"],
    "styles": ["tables.css", "report.css", "print.css"],
    "styles": ["page.css", "figures.css", "player.css", "study.css", "watch.css"],
};

/// The replay's JavaScript modules by name. They import each other as `throng/NAME`.
pub const SCRIPTS: &[(&str, &str)] = embed! {
    // The controls, and what both views share.
    "scripts": ["player.js", "viewpoint.js", "gestures.js", "underlays.js", "inspector.js", "colours.js", "labels.js", "dom.js"],
    // The run at any moment.
    "scripts": ["tracks.js", "history.js", "smoke.js", "building.js", "polygons.js"],
    // The plan.
    "scripts": ["scene.js", "camera.js", "specks.js", "obstacles.js"],
    // The 3D view.
    "scripts": ["cutaway.js", "orbit.js", "crowd.js", "annotations.js", "mesh.js", "fabric.js", "flights.js", "fittings.js"],
    // WebGL.
    "scripts": ["graphics.js", "gl.js", "surfaces.js", "bodies.js"],
    // Pictures, video and paper.
    "scripts": ["saving.js", "sheet.js", "webm.js", "printing.js"],
};
pub const REPORT_SCRIPTS: &[(&str, &str)] =
    embed! { "scripts": ["report.js", "picker.js", "document.js"] };
pub const LIVE_SCRIPTS: &[(&str, &str)] = embed! { "scripts": ["watch.js", "panel.js"] };
