//! Lines and numbers to lay over a picture of a map.

use crate::canvas::Canvas;
use crate::colour::Rgb;
use throng_layers::{Segment, Vec2};

/// Each digit as five rows of three dots, from the top.
const DIGITS: [u16; 10] = [
    0b111_101_101_101_111,
    0b010_110_010_010_111,
    0b111_001_111_100_111,
    0b111_001_111_001_111,
    0b101_101_111_001_001,
    0b111_100_111_001_111,
    0b111_100_111_101_111,
    0b111_001_001_001_001,
    0b111_101_111_101_111,
    0b111_101_111_001_111,
];
const PAPER: Rgb = [255, 255, 255];
/// Where a number may stand, in its own widths and heights from the place that it is for.
const SHIFTS: [[i32; 2]; 9] = [
    [0, 0],
    [0, 1],
    [0, -1],
    [1, 0],
    [-1, 0],
    [1, 1],
    [-1, 1],
    [1, -1],
    [-1, -1],
];

/// Pixels, counted from the bottom left.
#[derive(Clone, Copy)]
struct Patch {
    corner: [i32; 2],
    size: [i32; 2],
}

impl Patch {
    fn overlaps(&self, other: &Patch) -> bool {
        (0..2).all(|axis| {
            self.corner[axis] < other.corner[axis] + other.size[axis]
                && other.corner[axis] < self.corner[axis] + self.size[axis]
        })
    }
}

pub(crate) struct Sketch {
    canvas: Canvas,
    pixels: Vec<Option<Rgb>>,
    /// The pixels along one dot of a digit, and across a line.
    dot: i32,
    numbers: Vec<Patch>,
}

impl Sketch {
    pub(crate) fn new(canvas: Canvas) -> Sketch {
        Sketch {
            canvas,
            pixels: vec![None; canvas.columns * canvas.rows],
            dot: (canvas.columns.max(canvas.rows) as i32 / 450).max(2),
            numbers: Vec::new(),
        }
    }

    pub(crate) fn at(&self, column: usize, row: usize) -> Option<Rgb> {
        self.pixels[row * self.canvas.columns + column]
    }

    fn extent(&self) -> [i32; 2] {
        [self.canvas.columns as i32, self.canvas.rows as i32]
    }

    /// The nearest pixel of the picture.
    fn pixel_at(&self, p: Vec2) -> [i32; 2] {
        [0, 1].map(|axis| {
            (([p.x, p.y][axis] / self.canvas.pixel) as i32).clamp(0, self.extent()[axis])
        })
    }

    fn fill(&mut self, Patch { corner, size }: Patch, colour: Rgb) {
        let [columns, rows] = self.extent();
        for row in corner[1].max(0)..rows.min(corner[1] + size[1]) {
            for column in corner[0].max(0)..columns.min(corner[0] + size[0]) {
                self.pixels[(row * columns + column) as usize] = Some(colour);
            }
        }
    }

    pub(crate) fn line(&mut self, line: Segment, colour: Rgb) {
        let [a, b] = [line.a, line.b].map(|end| self.pixel_at(end));
        let steps = (b[0] - a[0]).abs().max((b[1] - a[1]).abs()).max(1);
        for step in 0..=steps {
            let corner =
                [0, 1].map(|axis| a[axis] + (b[axis] - a[axis]) * step / steps - self.dot / 2);
            let size = [self.dot; 2];
            self.fill(Patch { corner, size }, colour);
        }
    }

    /// The metres that a number is high.
    pub(crate) fn number_height(&self) -> f32 {
        7.0 * self.dot as f32 * self.canvas.pixel
    }

    /// Writes a number at a place or close by, unless other numbers leave no room there.
    pub(crate) fn number(&mut self, number: usize, at: Vec2, ink: Rgb) {
        let digits = number.to_string().into_bytes();
        let dot = self.dot;
        let size = [(4 * digits.len() as i32 + 1) * dot, 7 * dot];
        let Some(patch) = self.free_patch(self.pixel_at(at), size) else {
            return;
        };
        self.numbers.push(patch);
        self.fill(patch, PAPER);
        for (digit, place) in digits.into_iter().zip(0..) {
            let dots = DIGITS[usize::from(digit - b'0')];
            for bit in (0..15).filter(|bit| dots >> bit & 1 == 1) {
                let offset = [4 * place + 3 - bit % 3, 1 + bit / 3];
                let corner = [0, 1].map(|axis| patch.corner[axis] + offset[axis] * dot);
                let size = [dot; 2];
                self.fill(Patch { corner, size }, ink);
            }
        }
    }

    fn free_patch(&self, middle: [i32; 2], size: [i32; 2]) -> Option<Patch> {
        let mut patches = SHIFTS.into_iter().map(|shift| {
            let corner = [0, 1].map(|axis| {
                let wanted = middle[axis] - size[axis] / 2 + shift[axis] * size[axis];
                wanted.min(self.extent()[axis] - size[axis]).max(0)
            });
            Patch { corner, size }
        });
        patches.find(|patch| !self.numbers.iter().any(|other| other.overlaps(patch)))
    }
}
