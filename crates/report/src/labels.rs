//! Sets the labels of a plan so that none covers another.
//!
//! A plan scales with the page and its text does not. So the labels are set once for each of a few
//! ranges of width, and the page shows the set that fits. One that finds no room is left out.

use serde_json::{Value, json};
use throng_layers::{Rect, Vec2};

/// The ranges of a plan's width, in CSS pixels. `figures.css` has the same.
const WIDTHS: [[f32; 2]; 3] = [[280.0, 420.0], [420.0, 640.0], [640.0, 1100.0]];
/// In CSS pixels.
const LINE_HEIGHT: f32 = 14.0;
const PIN: f32 = 18.0;
/// Labels that are tried, at most.
const MOST_LABELS: usize = 60;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Stance {
    /// A number in a disc, on its place.
    Pin,
    /// On its place if there is room.
    Within,
    /// Clear of its place, which is small.
    Beside,
}

pub(crate) struct Label {
    pub text: String,
    /// The class that colours it.
    pub kind: &'static str,
    pub stance: Stance,
    /// From the plan's top left corner, in widths of the plan.
    pub at: Vec2,
}

impl Label {
    /// At least its size in pixels, in Arial at 11 px.
    fn size(&self) -> Vec2 {
        let width = |letter: char| match letter {
            'i' | 'j' | 'l' | 't' | 'f' | 'r' | ' ' | '.' | ',' | '[' | ']' | '-' => 3.8,
            'm' | 'w' | 'A'..='Z' => 10.0,
            'a'..='z' | '0'..='9' | '_' => 6.2,
            _ => 11.5,
        };
        match self.stance {
            Stance::Pin => Vec2::new(PIN, PIN),
            _ => Vec2::new(self.text.chars().map(width).sum::<f32>() + 6.0, LINE_HEIGHT),
        }
    }

    /// Where its middle may lie, in pixels from its place. The best come first.
    fn shifts(&self) -> Vec<Vec2> {
        let half = self.size() * 0.5;
        let around = |gap: f32| {
            let sides = [(0.0, -1.0), (0.0, 1.0), (1.0, 0.0), (-1.0, 0.0)];
            sides.map(|(x, y)| Vec2::new(x * (half.x + gap), y * (half.y + gap)))
        };
        // Above or below its place, and reaching to one side.
        let corners = [(1.0, -1.0), (-1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)]
            .map(|(x, y)| Vec2::new(x * (half.x - 6.0), y * (half.y + 11.0)));
        match self.stance {
            Stance::Pin => [&[Vec2::ZERO][..], &around(1.0)].concat(),
            Stance::Within => [&[Vec2::ZERO][..], &around(4.0), &around(11.0), &corners].concat(),
            Stance::Beside => [around(5.0), around(11.0), corners].concat(),
        }
    }

    /// What it covers on a plan so many pixels wide.
    fn cover(&self, shift: Vec2, width: f32) -> Rect {
        let middle = self.at * width + shift;
        let half = self.size() * 0.5;
        Rect::holding([middle - half, middle + half])
    }
}

struct Placed<'a> {
    label: &'a Label,
    shift: Vec2,
}

/// `shape` is the plan's width over its height. Earlier labels come first.
fn place(labels: &[Label], shape: f32, [least, most]: [f32; 2]) -> Vec<Placed<'_>> {
    let mut placed: Vec<Placed> = Vec::new();
    for label in labels.iter().take(MOST_LABELS) {
        let is_free_at = |shift: Vec2, width: f32| {
            let own = label.cover(shift, width);
            let plan = Rect::holding([Vec2::ZERO, Vec2::new(width, width / shape)]);
            let mut others = placed
                .iter()
                .map(|each| each.label.cover(each.shift, width));
            plan.contains(own.min) && plan.contains(own.max) && !others.any(|o| o.overlaps(own))
        };
        let widths = [least, (least + most) / 2.0, most];
        let is_free = |&shift: &Vec2| widths.iter().all(|&width| is_free_at(shift, width));
        let shift = label.shifts().into_iter().find(is_free);
        placed.extend(shift.map(|shift| Placed { label, shift }));
    }
    placed
}

/// A list of labels for each range of width.
pub(crate) fn set(labels: &[Label], shape: f32) -> Value {
    let percent = |share: f32| (f64::from(share) * 1e4).round() / 100.0;
    let entry = |Placed { label, shift }| {
        json!({
            "text": label.text,
            "kind": label.kind,
            "left": percent(label.at.x),
            "top": percent(label.at.y * shape),
            "shift": [shift.x.round() as i32, shift.y.round() as i32],
        })
    };
    let list = |widths| {
        place(labels, shape, widths)
            .into_iter()
            .map(entry)
            .collect::<Value>()
    };
    WIDTHS.map(list).into_iter().collect()
}
