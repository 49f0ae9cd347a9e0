//! Plain, slow geometry that shares no code with Throng, to judge it by.

use crate::support::{Folder, Random};
use std::collections::HashMap;
use throng::{Simulation, Summary};

pub(crate) type Point = [f64; 2];

type Wall = (Point, Point);

/// A walkable area by its walls, each with the floor on its left.
pub(crate) struct Plan {
    walls: Vec<Wall>,
}

pub(crate) fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

fn side(a: Point, b: Point, p: Point) -> f64 {
    (b[0] - a[0]) * (p[1] - a[1]) - (b[1] - a[1]) * (p[0] - a[0])
}

fn encloses(walls: &[Wall], p: Point) -> bool {
    let crosses =
        |&&(a, b): &&Wall| (a[1] > p[1]) != (b[1] > p[1]) && (side(a, b, p) > 0.0) == (b[1] > a[1]);
    walls.iter().filter(crosses).count() % 2 == 1
}

impl Plan {
    /// The union of polygons, each given as its rings. Every edge is cut where another crosses it, and a piece is a
    /// wall if there is floor on just one side of it.
    pub(crate) fn new(polygons: &[Vec<Vec<Point>>]) -> Plan {
        let edges = |ring: &Vec<Point>| {
            ring.iter()
                .copied()
                .zip(ring.iter().copied().cycle().skip(1))
                .collect::<Vec<_>>()
        };
        let polygons: Vec<Vec<Wall>> = polygons
            .iter()
            .map(|rings| rings.iter().flat_map(edges).collect())
            .collect();
        let all = polygons.concat();
        let mut walls = Vec::new();
        for &(a, b) in all.iter().filter(|(a, b)| a != b) {
            let at = |t: f64, left: f64| {
                let (x, y, left) = (b[0] - a[0], b[1] - a[1], left / distance(a, b));
                [a[0] + t * x - left * y, a[1] + t * y + left * x]
            };
            let crossing = all
                .iter()
                .filter(|&&(c, d)| side(a, b, c) * side(a, b, d) <= 0.0);
            let cuts = crossing.map(|&(c, d)| side(c, d, a) / (side(c, d, a) - side(c, d, b)));
            let mut cuts: Vec<f64> = cuts
                .filter(|t| (1e-6..1.0 - 1e-6).contains(t))
                .chain([0.0, 1.0])
                .collect();
            cuts.sort_by(f64::total_cmp);
            for cut in cuts.windows(2).filter(|cut| cut[0] < cut[1]) {
                let floor = |left| {
                    polygons
                        .iter()
                        .any(|polygon| encloses(polygon, at((cut[0] + cut[1]) / 2.0, left)))
                };
                match (floor(1e-5), floor(-1e-5)) {
                    (true, false) => walls.push((at(cut[0], 0.0), at(cut[1], 0.0))),
                    (false, true) => walls.push((at(cut[1], 0.0), at(cut[0], 0.0))),
                    _ => {}
                }
            }
        }
        Plan { walls }
    }

    fn walls(&self) -> impl Iterator<Item = Wall> {
        self.walls.iter().copied()
    }

    pub(crate) fn contains(&self, p: Point) -> bool {
        encloses(&self.walls, p)
    }

    pub(crate) fn clearance(&self, p: Point) -> f64 {
        let squared = |(a, b): (Point, Point)| {
            let (x, y) = (b[0] - a[0], b[1] - a[1]);
            let t = (((p[0] - a[0]) * x + (p[1] - a[1]) * y) / (x * x + y * y).max(1e-18))
                .clamp(0.0, 1.0);
            (a[0] + t * x - p[0]).powi(2) + (a[1] + t * y - p[1]).powi(2)
        };
        self.walls()
            .map(squared)
            .fold(f64::INFINITY, f64::min)
            .sqrt()
    }

    fn sees(&self, p: Point, q: Point) -> bool {
        !self.walls().any(|(a, b)| {
            side(a, b, p) * side(a, b, q) < 0.0 && side(p, q, a) * side(p, q, b) <= 0.0
        })
    }

    /// A random point with this much room round it.
    pub(crate) fn random_point(&self, random: &mut Random, room: f64) -> Point {
        let mut along = |axis: usize| {
            let values = || self.walls().map(|wall| wall.0[axis]);
            random.between(
                values().fold(f64::MAX, f64::min),
                values().fold(f64::MIN, f64::max),
            )
        };
        std::iter::repeat_with(|| [along(0), along(1)])
            .find(|&p| self.contains(p) && self.clearance(p) > room)
            .unwrap()
    }

    /// The corners that a shortest path can bend at, each a hair inside the walkable area.
    fn corners(&self) -> Vec<Point> {
        let joints = self.walls().flat_map(|(a, b)| {
            self.walls()
                .filter(move |next| distance(next.0, b) < 1e-5)
                .map(move |(_, c)| (a, b, c))
        });
        let corners = joints
            .filter(|&(a, b, c)| side(a, b, c) < 0.0)
            .map(|(a, b, c)| {
                let away = [0, 1].map(|axis| {
                    (b[axis] - a[axis]) / distance(a, b) + (b[axis] - c[axis]) / distance(b, c)
                });
                [0, 1].map(|axis| b[axis] + 1e-4 * away[axis] / distance(away, [0.0; 2]))
            });
        corners.collect()
    }

    /// The exact shortest distances from each of `starts` to `goal`, by Dijkstra on the visibility graph.
    fn shortest(&self, goal: Point, starts: &[Point]) -> Vec<f64> {
        let mut open: Vec<(Point, f64)> = self
            .corners()
            .into_iter()
            .map(|p| (p, f64::INFINITY))
            .chain([(goal, 0.0)])
            .collect();
        let mut best = vec![f64::INFINITY; starts.len()];
        while let Some(nearest) = (0..open.len()).min_by(|&a, &b| open[a].1.total_cmp(&open[b].1)) {
            let (from, length) = open.swap_remove(nearest);
            for (to, known) in open
                .iter_mut()
                .map(|(p, known)| (*p, known))
                .chain(starts.iter().copied().zip(&mut best))
            {
                if length + distance(from, to) < *known && self.sees(from, to) {
                    *known = length + distance(from, to);
                }
            }
        }
        best
    }

    /// The relative errors of Throng's distances to a random goal, over random starts 10 m or more from it.
    /// `map` holds the entries of the same plan in a script.
    pub(crate) fn field_errors(&self, map: &str, random: &mut Random, starts: usize) -> Vec<f64> {
        const GOAL: f64 = 0.25;
        let goal = self.random_point(random, 0.4);
        // The thinnest of bodies, since the oracle's walker is a point.
        let script = format!(
            "map m {{ {map} }}\ngoal g {{ area: circle({}, {}, {GOAL}) }}\nagent a {{ radius: 5 cm }}",
            goal[0], goal[1]
        );
        let folder = Folder::with(script);
        folder.throng("compile s.throng -o s.bundle").ends(0);
        let starts: Vec<Point> = (0..starts)
            .map(|_| self.random_point(random, 0.2))
            .collect();
        let far = starts
            .iter()
            .zip(self.shortest(goal, &starts))
            .filter(|(_, exact)| (10.0..f64::INFINITY).contains(exact));
        let errors = far.map(|(&start, exact)| {
            let probe = folder.probe("s.bundle", start);
            assert!(
                (probe["clearance"].as_f64().unwrap() - self.clearance(start)).abs() < 2e-3,
                "{probe} at {start:?}"
            );
            (probe["distance"]["g"].as_f64().unwrap() / (exact - GOAL) - 1.0).abs()
        });
        errors.collect()
    }

    /// Runs to the end, checking at every step that no body is in a wall or has gone through one.
    pub(crate) fn watch(&self, simulation: Simulation) -> Summary {
        self.watch_with(simulation, 0.96)
    }

    /// The same, where a body may come as near to a wall as this share of its radius.
    pub(crate) fn watch_with(&self, mut simulation: Simulation, share: f64) -> Summary {
        // Each person's last position, and a radius round an earlier one that is known to be free.
        let mut known: HashMap<u32, (Point, Point, f64)> = HashMap::new();
        while !simulation.is_finished() {
            for person in simulation.people() {
                let (p, time) = (person.position(), simulation.time());
                assert!(
                    p.iter()
                        .chain(&person.velocity())
                        .all(|value| value.is_finite()),
                    "{} at {time} s",
                    person.id()
                );
                let (last, centre, free) = known.entry(person.id()).or_insert_with(|| {
                    assert!(
                        self.contains(p),
                        "{} starts in a wall at {p:?}",
                        person.id()
                    );
                    (p, p, 0.0)
                });
                if distance(p, *centre) + person.radius() > *free {
                    (*centre, *free) = (p, self.clearance(p));
                    assert!(
                        *free > share * person.radius(),
                        "{} is {free} m from a wall at {p:?}, {time} s",
                        person.id()
                    );
                    assert!(
                        self.sees(*last, p),
                        "{} went through a wall to {p:?} at {time} s",
                        person.id()
                    );
                }
                *last = p;
            }
            simulation.step();
        }
        simulation.summary()
    }
}
