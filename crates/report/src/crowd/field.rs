//! The density of a crowd at every pixel of a map, moment by moment.
//!
//! The density at a pixel is the number of people near it and in sight of it, over the floor that
//! those people [have to themselves](super::space). The nearer a person, the more they count.

use super::fruin::{Grade, Yardstick};
use super::space;
use crate::canvas::Canvas;
use throng_layers::{Terrain, Vec2};

/// How near people must be to count, in metres.
const NEAR: f32 = 0.75;
/// A pixel is empty unless the weights of those near it add up to this.
const LEAST_WEIGHT: f32 = 0.4;
/// No body has less floor than this, in square metres.
const LEAST_AREA: f32 = 0.05;
/// People per square metre from which a place counts as crowded.
pub(crate) const CROWDED: f32 = 3.0;

/// One person at one moment.
#[derive(Clone, Copy)]
pub(super) struct Sighting {
    pub position: Vec2,
    /// Their place among the frame's tracks. None for someone just beyond the end of a flight, who
    /// takes up floor here but counts on another map.
    pub track: Option<u32>,
    /// In newtons per metre.
    pub pressure: f32,
    /// None while they have yet to start.
    pub yardstick: Option<Yardstick>,
}

/// Weighted sums over those near a pixel at this moment.
#[derive(Clone, Copy, Default)]
struct Now {
    people: f32,
    area: f32,
    pressure: f32,
    started: f32,
    queueing: f32,
}

/// A mean of densities, in which each counts by the people who met it.
#[derive(Clone, Copy, Default)]
struct Mean {
    people: f32,
    sum: f32,
}

impl Mean {
    fn add(&mut self, people: f32, density: f32) {
        self.people += people;
        self.sum += people * density;
    }

    fn value(self) -> f32 {
        self.sum / self.people.max(1e-9)
    }
}

/// What a pixel has been through.
#[derive(Clone, Copy, Default)]
pub(crate) struct Pixel {
    now: Now,
    /// Over those who had started, in the interval under way.
    interval: Mean,
    /// The part of `interval.people` that stood in a queue.
    queueing: f32,
    run: Mean,
    /// A bit for each part of the kernel that is in sight. Set when someone first stands here.
    view: u32,
    pub peak: f32,
    /// In seconds.
    pub crowded: f32,
    /// In kN/m.
    pub peak_pressure: f32,
}

impl Pixel {
    pub(crate) fn mean(&self) -> f32 {
        self.run.value()
    }
}

/// One pixel of the kernel: its offset from the middle, and its weight.
struct Part {
    x: isize,
    y: isize,
    weight: f32,
}

/// A pixel's level of service in one interval.
#[derive(Clone, Copy)]
pub(crate) struct Graded {
    pub pixel: u32,
    pub grade: Grade,
}

pub(crate) struct Field<'a> {
    pub terrain: &'a Terrain,
    pub canvas: Canvas,
    /// Row by row from the south. Empty until someone comes.
    pub pixels: Vec<Pixel>,
    /// For each interval that has ended.
    pub grades: Vec<Vec<Graded>>,
    /// The highest density that anyone stood in.
    pub densest: f32,
    /// What those who move here are judged by.
    pub(super) yardstick: Yardstick,
    /// Fewer than 32.
    kernel: Vec<Part>,
    sightings: Vec<Sighting>,
    /// The pixels that have had anyone near them at this moment, and in this interval.
    touched: Vec<u32>,
    used: Vec<u32>,
}

impl<'a> Field<'a> {
    pub(super) fn new(terrain: &'a Terrain, canvas: Canvas, yardstick: Yardstick) -> Self {
        let reach = (NEAR / canvas.pixel).clamp(1.3, 3.0);
        let offsets = (-2..=2).flat_map(|y| (-2..=2).map(move |x| (x, y)));
        let parts = offsets.map(|(x, y)| Part {
            x,
            y,
            weight: 1.0 - (x * x + y * y) as f32 / (reach * reach),
        });
        Field {
            terrain,
            canvas,
            pixels: Vec::new(),
            grades: Vec::new(),
            densest: 0.0,
            yardstick,
            kernel: parts.filter(|part| part.weight > 0.0).collect(),
            sightings: Vec::new(),
            touched: Vec::new(),
            used: Vec::new(),
        }
    }

    pub(super) fn add(&mut self, sighting: Sighting) {
        self.sightings.push(sighting);
    }

    fn view_from(&self, p: Vec2) -> u32 {
        let canvas = self.canvas;
        let own = canvas.index_at(p);
        let is_open = self.terrain.clear_for(p) > 4.0 * canvas.pixel;
        let is_seen = |part: &Part| {
            let column = (own % canvas.columns).wrapping_add_signed(part.x);
            let row = (own / canvas.columns).wrapping_add_signed(part.y);
            let is_inside = column < canvas.columns && row < canvas.rows;
            (part.x, part.y) == (0, 0)
                || (is_inside && (is_open || self.terrain.in_sight(p, canvas.centre(column, row))))
        };
        let bits = self.kernel.iter().enumerate();
        bits.map(|(bit, part)| u32::from(is_seen(part)) << bit)
            .sum()
    }

    /// Adds one person to the pixels that they are near.
    fn spread(&mut self, person: &Sighting, area: f32) {
        let own = self.canvas.index_at(person.position);
        if self.pixels[own].view == 0 {
            self.pixels[own].view = self.view_from(person.position);
        }
        let view = self.pixels[own].view;
        let started = f32::from(person.yardstick.is_some());
        let queueing = f32::from(person.yardstick == Some(Yardstick::Queue));
        for (bit, &Part { x, y, weight }) in self.kernel.iter().enumerate() {
            if view >> bit & 1 == 0 {
                continue;
            }
            let index = own.wrapping_add_signed(y * self.canvas.columns as isize + x);
            let now = &mut self.pixels[index].now;
            if now.people == 0.0 {
                self.touched.push(index as u32);
            }
            now.people += weight;
            now.area += weight * area;
            now.pressure += weight * person.pressure;
            now.started += weight * started;
            now.queueing += weight * queueing;
        }
    }

    /// Everyone has been added for a moment that stands for so many seconds. `tell` is given each
    /// person with the density round them.
    pub(super) fn end_moment(&mut self, seconds: f32, mut tell: impl FnMut(&Sighting, f32)) {
        let mut people = std::mem::take(&mut self.sightings);
        if people.iter().any(|person| person.track.is_some()) {
            self.pixels.resize(self.canvas.len(), Pixel::default());
            match people.len() {
                ..2000 => people.sort_by_key(|person| space::order(person.position)),
                _ => radsort::sort_by_key(&mut people, |person| space::order(person.position)),
            }
            let points: Vec<Vec2> = people.iter().map(|person| person.position).collect();
            let areas = people.iter().zip(space::areas(self.terrain, &points));
            for (person, area) in areas.filter(|(person, _)| person.track.is_some()) {
                self.spread(person, area.max(LEAST_AREA));
            }
            for person in people.iter().filter(|person| person.track.is_some()) {
                let now = self.pixels[self.canvas.index_at(person.position)].now;
                self.densest = self.densest.max(now.people / now.area);
                tell(person, now.people / now.area);
            }
            self.keep_moment(seconds);
        }
        people.clear();
        self.sightings = people;
    }

    fn keep_moment(&mut self, seconds: f32) {
        for index in self.touched.drain(..) {
            let pixel = &mut self.pixels[index as usize];
            let now = std::mem::take(&mut pixel.now);
            if now.people < LEAST_WEIGHT {
                continue;
            }
            let density = now.people / now.area;
            if pixel.interval.people == 0.0 && now.started > 0.0 {
                self.used.push(index);
            }
            pixel.interval.add(now.started, density);
            pixel.queueing += now.queueing;
            pixel.run.add(now.people, density);
            pixel.peak = pixel.peak.max(density);
            pixel.crowded += f32::from(density >= CROWDED) * seconds;
            pixel.peak_pressure = pixel.peak_pressure.max(now.pressure * 1e-3 / now.people);
        }
    }

    /// Grades each pixel by the yardstick that held there for most of the interval.
    pub(super) fn end_interval(&mut self) {
        let grade = |index: u32| {
            let pixel = &mut self.pixels[index as usize];
            let mean = std::mem::take(&mut pixel.interval);
            let is_queue = std::mem::take(&mut pixel.queueing) > mean.people / 2.0;
            let yardstick = if is_queue {
                Yardstick::Queue
            } else {
                self.yardstick
            };
            Graded {
                pixel: index,
                grade: yardstick.grade(mean.value().into()),
            }
        };
        let grades = self.used.drain(..).map(grade).collect();
        self.grades.push(grades);
    }
}
