//! What holds of routes in any building, tried on seeded random ones of several floors.

use crate::MODELS;
use crate::support::{Random, mean, scenario};
use std::collections::HashMap;
use std::fmt::Write;
use throng::Simulation;

const WALL: f64 = 0.2;
const COLUMNS: usize = 3;
const ROWS: usize = 2;

/// A grid of rooms on each floor, a stairwell at each end, and one to three ways out.
struct Building {
    /// The middles of the walls.
    xs: Vec<f64>,
    ys: Vec<f64>,
    floors: usize,
    /// All but the settings and the people.
    plan: String,
    /// The doorways that everyone can do without, each as the keys of a `door`.
    spare_doors: Vec<String>,
    /// The same for the ways out but one.
    spare_exits: Vec<String>,
    random: Random,
}

/// A room's place in the grid.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
struct Room {
    floor: usize,
    column: usize,
    row: usize,
}

impl Building {
    fn new(seed: u64) -> Building {
        let mut random = Random::new(seed);
        let mut walls = |count: usize| {
            let mut at = 0.0;
            let after = (0..count).map(|_| {
                at += (random.between(5.0, 10.0) * 10.0).round() / 10.0;
                at
            });
            std::iter::once(0.0).chain(after).collect::<Vec<f64>>()
        };
        let mut building = Building {
            xs: walls(COLUMNS),
            ys: walls(ROWS),
            floors: 2 + seed as usize % 2,
            plan: String::new(),
            spare_doors: Vec::new(),
            spare_exits: Vec::new(),
            random,
        };
        (0..building.floors).for_each(|floor| building.add_floor(floor));
        let east = building.xs[COLUMNS];
        let [west_width, east_width] = [(); 2].map(|()| building.random.between(2.2, 3.4));
        let north = building.ys[ROWS];
        write!(
            building.plan,
            "stairwell west {{ maps: level, area: rect(-5.5, 1, 0.1, {:.1}) }}\n\
             stairwell east {{ maps: level, area: rect({}, {:.1}, {}, {}) }}\n",
            1.0 + west_width,
            east - 0.1,
            north - 1.0 - east_width,
            east + 5.5,
            north - 1.0
        )
        .unwrap();
        building
    }

    fn pick(&mut self, count: usize) -> usize {
        self.random.between(0.0, count as f64) as usize
    }

    fn area(&self, room: Room) -> String {
        let [left, right] = [
            self.xs[room.column] + WALL / 2.0,
            self.xs[room.column + 1] - WALL / 2.0,
        ];
        let [low, high] = [
            self.ys[room.row] + WALL / 2.0,
            self.ys[room.row + 1] - WALL / 2.0,
        ];
        format!("rect({left:.2}, {low:.2}, {right:.2}, {high:.2})")
    }

    /// The ends of a doorway somewhere in the wall between two others.
    fn span(&mut self, from: f64, to: f64) -> [f64; 2] {
        let width = self.random.between(0.8, 2.2);
        let start = self.random.between(from + 0.4, to - 0.4 - width);
        [start, start + width]
    }

    fn add_floor(&mut self, floor: usize) {
        let rooms = (0..COLUMNS * ROWS).map(|at| Room {
            floor,
            column: at % COLUMNS,
            row: at / COLUMNS,
        });
        let mut parts: Vec<String> = rooms.clone().map(|room| self.area(room)).collect();
        let mut walls: Vec<(Room, bool)> = rooms
            .flat_map(|room| [(room, true), (room, false)])
            .filter(|&(room, is_east)| {
                if is_east {
                    room.column + 1 < COLUMNS
                } else {
                    room.row + 1 < ROWS
                }
            })
            .collect();
        // Kruskal's algorithm joins all the rooms, and some of the other walls get a doorway too.
        let mut pieces: Vec<usize> = (0..COLUMNS * ROWS).collect();
        while !walls.is_empty() {
            let (room, is_east) = walls.swap_remove(self.pick(walls.len()));
            let own = room.row * COLUMNS + room.column;
            let [a, b] = [own, own + if is_east { 1 } else { COLUMNS }].map(|at| pieces[at]);
            if a == b && self.random.between(0.0, 1.0) < 0.3 {
                continue;
            }
            pieces
                .iter_mut()
                .filter(|piece| **piece == a)
                .for_each(|piece| *piece = b);
            let doorway = if is_east {
                let [low, high] = self.span(self.ys[room.row], self.ys[room.row + 1]);
                let x = self.xs[room.column + 1];
                format!(
                    "rect({:.2}, {low:.2}, {:.2}, {high:.2})",
                    x - WALL / 2.0,
                    x + WALL / 2.0
                )
            } else {
                let [left, right] = self.span(self.xs[room.column], self.xs[room.column + 1]);
                let y = self.ys[room.row + 1];
                format!(
                    "rect({left:.2}, {:.2}, {right:.2}, {:.2})",
                    y - WALL / 2.0,
                    y + WALL / 2.0
                )
            };
            if a == b {
                self.spare_doors
                    .push(format!("map: level[{floor}], area: {doorway}"));
            }
            parts.push(doorway);
        }
        if floor == 0 {
            let first = self.pick(COLUMNS);
            for column in (first..)
                .take(1 + self.pick(COLUMNS))
                .map(|column| column % COLUMNS)
            {
                let [left, right] = self.span(self.xs[column], self.xs[column + 1]);
                parts.push(format!("rect({left:.2}, -3, {right:.2}, 0.1)"));
                if column != first {
                    let doorway = format!("rect({left:.2}, -0.2, {right:.2}, 0.1)");
                    self.spare_exits
                        .push(format!("map: level[0], area: {doorway}"));
                }
            }
            writeln!(self.plan, "goal street {{ area: rect(0, -3, 40, -2) }}").unwrap();
        }
        let walkable = parts.join(" + ");
        writeln!(
            self.plan,
            "map level[{floor}] {{ walkable: {walkable}, elevation: {floor} * 3.2 m }}"
        )
        .unwrap();
    }

    fn any_room(&mut self) -> Room {
        Room {
            floor: self.pick(self.floors),
            column: self.pick(COLUMNS),
            row: self.pick(ROWS),
        }
    }

    /// Spawns that fill a few rooms well, and leave the rest empty.
    fn crowd(&mut self) -> String {
        let mut rooms = Vec::new();
        while rooms.len() < 4 {
            let room = self.any_room();
            rooms.extend(Some(room).filter(|room| !rooms.contains(room)));
        }
        let spawn = |room: Room| {
            let area = self.area(room);
            format!(
                "spawn {{ density: 0.9 /m2, map: level[{}], area: {area}, goal: street }}\n",
                room.floor
            )
        };
        rooms.into_iter().map(spawn).collect()
    }

    /// The spare doorways as doors, each open on this condition.
    fn doors(&self, open: impl Fn(usize) -> String) -> String {
        let door = |(number, keys)| {
            format!(
                "door spare[{number}] {{ {keys}, open: {} }}\n",
                open(number)
            )
        };
        self.spare_doors.iter().enumerate().map(door).collect()
    }

    fn script(&self, settings: &str, rest: &str) -> String {
        format!(
            "scenario {{ duration: 15 min, {settings} }}\n{}{rest}",
            self.plan
        )
    }

    /// The room that a point lies at least a metre inside of.
    fn room_at(&self, map: &str, [x, y]: [f64; 2]) -> Option<Room> {
        let between = |walls: &[f64], at: f64| {
            walls
                .windows(2)
                .position(|pair| pair[0] + 1.0 < at && at < pair[1] - 1.0)
        };
        Some(Room {
            floor: map
                .strip_prefix("level[")?
                .strip_suffix(']')?
                .parse()
                .ok()?,
            column: between(&self.xs, x)?,
            row: between(&self.ys, y)?,
        })
    }
}

/// One person's way, as far as it shows where they turned back.
#[derive(Default)]
struct Trail {
    rooms: Vec<Room>,
    /// Points 2 m apart in the last of those.
    marks: Vec<[f64; 2]>,
    /// They are going back through rooms that they have been in.
    is_retracing: bool,
    turns: u32,
}

impl Trail {
    /// To go back into the room before, or to reverse within one, is to turn back.
    fn add(&mut self, room: Room, p: [f64; 2]) {
        if self.rooms.last() != Some(&room) {
            let goes_back = self.rooms.iter().rev().nth(1) == Some(&room);
            self.turns += u32::from(goes_back && !self.is_retracing);
            self.is_retracing = false;
            self.rooms.push(room);
            self.marks = vec![p];
        }
        let step = |from: [f64; 2], to: [f64; 2]| [to[0] - from[0], to[1] - from[1]];
        let [x, y] = step(self.marks[self.marks.len() - 1], p);
        if x.hypot(y) < 2.0 {
            return;
        }
        if let [.., a, b] = self.marks[..] {
            let before = step(a, b);
            let reverses =
                before[0] * x + before[1] * y < -0.5 * before[0].hypot(before[1]) * x.hypot(y);
            self.turns += u32::from(reverses);
            self.is_retracing |= reverses;
        }
        self.marks.push(p);
    }
}

/// Runs to the end, and gives the most times that anyone turned back.
fn most_turns(building: &Building, simulation: &mut Simulation) -> u32 {
    let mut trails: HashMap<u32, Trail> = HashMap::new();
    let mut look = 0.0;
    while !simulation.is_finished() {
        simulation.step();
        if simulation.time() < look {
            continue;
        }
        look += 0.5;
        for person in simulation.people() {
            if let Some(room) = building.room_at(person.map(), person.position()) {
                trails
                    .entry(person.id())
                    .or_default()
                    .add(room, person.position());
            }
        }
    }
    trails.values().map(|trail| trail.turns).max().unwrap()
}

#[track_caller]
fn time_to_empty(script: &str, seeds: u64) -> f64 {
    let scenario = scenario(script);
    mean((1..=seeds).map(|seed| {
        let summary = scenario.start_with_seed(seed).unwrap().run();
        summary
            .evacuation_time()
            .unwrap_or_else(|| panic!("seed {seed} of\n{script}"))
    }))
}

/// `THRONG_BUILDINGS=N` tries N times as many.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    let times = std::env::var("THRONG_BUILDINGS").map_or(1, |times| times.parse().unwrap());
    0..usual * times
}

#[test]
fn the_count_of_turns_sees_a_shuttle() {
    let room = |column| Room {
        floor: 0,
        column,
        row: 0,
    };
    let mut trail = Trail::default();
    for x in [0, 2, 4, 6, 8, 6, 4, 2, 4, 6, 4, 2] {
        trail.add(room(x / 5), [x as f64, 0.0]);
    }
    assert_eq!(trail.turns, 3);
}

#[test]
fn everyone_arrives_and_nobody_turns_back_more_than_twice() {
    for seed in seeds(12) {
        let mut building = Building::new(seed);
        let crowd = building.crowd();
        // The default model gets half of the buildings.
        let model = MODELS[[0, 1, 0, 2, 0, 3][seed as usize % 6]];
        let script = building.script(&format!("movement: {model}"), &crowd);
        let mut simulation = scenario(&script).start().unwrap();
        let turns = most_turns(&building, &mut simulation);
        assert!(
            simulation.summary().evacuation_time().is_some(),
            "{seed}:\n{script}"
        );
        assert!(turns <= 2, "{turns} turns in {seed}:\n{script}");
    }
}

#[test]
fn everyone_arrives_while_doors_close_and_open() {
    for seed in seeds(8) {
        let mut building = Building::new(100 + seed);
        let doors = building.doors(|number| format!("mod(time + {number} * 7 s, 40 s) < 15 s"));
        let rest = doors + &building.crowd();
        let model = MODELS[seed as usize % 4 / 3];
        time_to_empty(&building.script(&format!("movement: {model}"), &rest), 1);
    }
}

#[test]
fn strangers_get_out_though_doors_are_locked() {
    for seed in seeds(12) {
        let mut building = Building::new(400 + seed);
        let doors = building.doors(|number| (number % 3 == 2).to_string());
        let exits = building.spare_exits.iter().enumerate();
        let locked: String = exits
            .map(|(number, keys)| format!("door locked[{number}] {{ {keys}, open: false }}\n"))
            .collect();
        // In every other building there are too few to show each other the way.
        let density = ["0.5 /m2", "0.05 /m2"][seed as usize / 6 % 2];
        let crowd = building.crowd().replace("0.9 /m2", density);
        let familiar = if seed % 5 == 4 { "" } else { "familiar: []" };
        let rest = format!("{doors}{locked}agent visitor {{ knows: seen, {familiar} }}\n{crowd}");
        let model = MODELS[[0, 1, 0, 2, 0, 3][seed as usize % 6]];
        let routing = ["quickest", "shortest"][seed as usize / 12 % 2];
        let settings = format!("movement: {model}, routing: {routing}");
        time_to_empty(&building.script(&settings, &rest), 1);
    }
}

#[test]
fn smoke_cuts_nobody_off() {
    for seed in seeds(6) {
        let mut building = Building::new(500 + seed);
        let mut rest = building.crowd().replace("0.9 /m2", "0.3 /m2");
        for number in 1..=4 {
            let room = building.any_room();
            let [x, y] = [building.xs[room.column], building.ys[room.row]];
            writeln!(
                rest,
                "smoke plume[{number}] {{ map: level[{}], area: circle({x} + 3, {y} + 3, {number} + 1), \
                 extinction: min(time / 10 s, {number}) * 1 /m }}",
                room.floor
            )
            .unwrap();
        }
        let knows = ["all", "seen", "seen, familiar: []"][seed as usize % 3];
        writeln!(rest, "agent person {{ knows: {knows} }}").unwrap();
        let model = MODELS[seed as usize % 4];
        time_to_empty(&building.script(&format!("movement: {model}"), &rest), 1);
    }
}

#[test]
fn a_lone_walker_is_within_two_percent_of_the_shortest_time() {
    for seed in seeds(16) {
        let mut building = Building::new(200 + seed);
        // With doors closed, `shortest` bakes exact fields again, and the network does not.
        let doors = building.doors(|number| (seed % 2 == 0 || number % 2 == 1).to_string());
        let room = Room {
            floor: building.floors - 1,
            ..building.any_room()
        };
        let rest = format!(
            "{doors}agent walker {{ speed: 1.3 m/s }}\n\
             spawn {{ count: 1, map: level[{}], area: {}, goal: street }}",
            room.floor,
            building.area(room)
        );
        let [quickest, shortest] = ["quickest", "shortest"].map(|routing| {
            time_to_empty(&building.script(&format!("routing: {routing}"), &rest), 3)
        });
        assert!(
            quickest <= 1.02 * shortest,
            "{seed}: {quickest} s against {shortest} s"
        );
    }
}

#[test]
fn routing_by_time_is_never_much_slower_than_the_shortest_way() {
    let mut ratios = Vec::new();
    for seed in seeds(8) {
        let mut building = Building::new(300 + seed);
        let crowd = building.crowd();
        let [quickest, shortest] = ["quickest", "shortest"].map(|routing| {
            time_to_empty(&building.script(&format!("routing: {routing}"), &crowd), 5)
        });
        ratios.push(quickest / shortest);
    }
    println!("{ratios:.2?}");
    assert!(ratios.iter().all(|&ratio| ratio <= 1.05), "{ratios:.2?}");
    assert!(mean(ratios.iter().copied()) < 0.95, "{ratios:.2?}");
}
