//! Who may go where: the baked fields of doors, stairs and lifts against closed forms.

use throng_bundle::{Bundle, GoalId, LiftId, MapId, SourceFile, SourceSet};
use throng_compiler::{Cache, compile_with};
use throng_layers::{Field, Vec2};

/// The movement models that bake with each stencil, and the metres by which a distance may be off.
const STENCILS: [(&str, f32); 2] = [("velocity", 0.3), ("grid", 1.0)];

const TYPES: &str = "agent chair { radius: 0.38 m, steps: false }\nagent walker {}\nagent staff {}";

/// A script that compiles with no warning. Its first goal is the one that distances are to.
struct Compiled(Bundle);

impl Compiled {
    fn new(script: &str) -> Compiled {
        Compiled::with(&Cache::default(), script)
    }

    fn with(cache: &Cache, script: &str) -> Compiled {
        let file = SourceFile {
            path: "s".to_owned(),
            bytes: script.to_owned().into(),
        };
        let files = SourceSet {
            files: vec![file],
            settings: Vec::new(),
        };
        let compilation = compile_with(cache, &files, "s", &[]);
        let diagnostics = compilation.diagnostics;
        assert!(diagnostics.is_empty(), "{script}\n{diagnostics:#?}");
        Compiled(compilation.bundle.unwrap())
    }

    fn map(&self, name: &str) -> MapId {
        let maps = &self.0.scenario.maps;
        maps.position(|map| map.name == name).unwrap()
    }

    fn field(&self, agent: &str, map: MapId) -> &Field {
        let agents = &self.0.scenario.agents;
        let agent = agents.position(|each| each.name == agent).unwrap();
        self.0.field_for(GoalId(0), agent, map).unwrap()
    }

    fn distance(&self, agent: &str, map: &str, point: [f64; 2]) -> Option<f32> {
        let map = self.map(map);
        let p = self.0.scenario.maps[map].to_local(point);
        self.field(agent, map).distance_at(&self.0.terrains[map], p)
    }

    /// Where the headings end, for someone who follows them on one map.
    fn end_of_way(&self, agent: &str, map: &str, point: [f64; 2]) -> [f64; 2] {
        let map = self.map(map);
        let frame = &self.0.scenario.maps[map];
        let stencil = self.0.scenario.movement.stencil();
        let field = self.field(agent, map);
        let way = field.way_from(&self.0.terrains[map], frame.to_local(point), stencil);
        frame.to_world(way.last().unwrap().a)
    }
}

#[track_caller]
fn assert_near(found: Option<f32>, expected: f32, slack: f32) {
    let is_near = found.is_some_and(|found| (found - expected).abs() <= slack);
    assert!(is_near, "{found:?} for {expected}");
}

/// The shortest way over so many metres in x and y.
fn leg(model: &str, x: f32, y: f32) -> f32 {
    match model {
        "grid" => x.max(y) + (2f32.sqrt() - 1.0) * x.min(y),
        _ => x.hypot(y),
    }
}

/// A wall with a door at its south end, an opening at its north end, and the goal to the east.
fn two_rooms(model: &str, door: &str) -> String {
    format!(
        "scenario {{ movement: {model} }}
         map m {{ walkable: rect(0, 0, 20, 12) - rect(10, 2, 10.4, 10) }}
         goal g {{ area: rect(19.2, 0, 20, 12) }}
         door d {{ area: rect(10, 0, 10.4, 2), {door} }}
         {TYPES}"
    )
}

#[test]
fn a_door_is_a_wall_to_those_that_it_is_not_for() {
    for (model, slack) in STENCILS {
        let built = Compiled::new(&two_rooms(model, "for: staff"));
        assert_near(built.distance("staff", "m", [5.0, 1.0]), 14.2, slack);
        let detour = leg(model, 5.0, 9.0) + 9.2;
        assert_near(built.distance("walker", "m", [5.0, 1.0]), detour, slack);
    }
}

#[test]
fn a_one_way_door_is_passed_only_in_its_direction() {
    for (model, slack) in STENCILS {
        let distance =
            |door| Compiled::new(&two_rooms(model, door)).distance("walker", "m", [5.0, 1.0]);
        assert_near(distance("one_way: 0 deg"), 14.2, slack);
        let detour = leg(model, 5.0, 9.0) + 9.2;
        assert_near(distance("one_way: 180 deg"), detour, slack);
    }
}

#[test]
fn a_goal_in_a_door_cannot_be_touched_by_those_who_may_not_pass() {
    for door in ["for: chair", "one_way: 180 deg"] {
        let built = Compiled::new(&format!(
            "map m {{ walkable: rect(0, 0, 10, 2) }}
             goal g {{ area: rect(9, 0, 10, 2) }}
             door d {{ area: g, {door} }}
             {TYPES}"
        ));
        assert_eq!(built.distance("walker", "m", [5.0, 1.0]), None, "{door}");
    }
}

#[test]
fn authors_are_shown_the_field_with_the_fewest_limits() {
    let Compiled(bundle) = Compiled::new(&two_rooms("velocity", "for: staff"));
    let shown = bundle.field_of(&bundle.scenario.goals[GoalId(0)], MapId(0));
    let distance = shown
        .unwrap()
        .distance_at(&bundle.terrains[MapId(0)], Vec2::new(5.0, 1.0));
    assert_near(distance, 14.2, 0.1);
}

/// Two floors, with a flight from x = 8 to x = 14 and the goal at the west end of the lower.
fn two_floors(model: &str, stairs: &str) -> String {
    format!(
        "scenario {{ movement: {model} }}
         map low {{ walkable: rect(0, 0, 8, 2) }}
         map high {{ walkable: rect(14, 0, 20, 2), elevation: 0.4 m }}
         stairs s {{ from: low, bottom: line((8, 0), (8, 2)), to: high, top: line((14, 0), (14, 2)), {stairs} }}
         goal g {{ area: rect(0, 0, 0.8, 2) }}
         {TYPES}"
    )
}

#[test]
fn a_flight_that_is_not_for_someone_can_be_left_but_not_entered() {
    for (model, _) in STENCILS {
        let can_enter = |stairs| {
            let built = Compiled::new(&two_floors(model, stairs));
            assert!(built.distance("chair", "s", [11.0, 1.0]).is_some());
            ["chair", "walker", "staff"]
                .map(|agent| built.distance(agent, "high", [17.0, 1.0]).is_some())
        };
        assert_eq!(can_enter(""), [false, true, true]);
        assert_eq!(can_enter("ramp: true"), [true, true, true]);
        assert_eq!(can_enter("for: [chair, staff]"), [false, false, true]);
        assert_eq!(can_enter("open: false"), [false, true, true]);
    }
}

/// Floors 4 m apart, with a lift whose door is at x = 12 and the goal at the west end of the lowest.
fn tower(model: &str, floors: u32, walkable: &str, lift: &str) -> String {
    format!(
        "scenario {{ movement: {model} }}
         for i in 0..{floors} - 1 {{ map level[i] {{ walkable: {walkable}, elevation: i * 4 m }} }}
         lift lift {{ maps: level, area: rect(12, 2, 14, 4), door: line((12, 2.4), (12, 3.6)), {lift} }}
         goal g {{ map: level[0], area: rect(0, 0, 0.8, 6) }}
         {TYPES}"
    )
}

const HALL: &str = "rect(0, 0, 20, 6)";

/// The metres that a ride of so many metres counts for, with the default speeds and times.
fn ride(height: f32) -> f32 {
    (2.0 * (height / 1.6 + 1.6) + 3.0 * 2.0 + 2.0 * 1.0) * 1.34
}

#[test]
fn a_lift_counts_for_its_usual_trip_wherever_its_car_lies() {
    let in_hole = "rect(0, 0, 20, 6) - rect(12, 2, 14, 4)";
    let outside = "rect(0, 0, 11.95, 6)";
    for (model, slack) in STENCILS {
        for walkable in [HALL, in_hole, outside] {
            let built = Compiled::new(&tower(model, 4, walkable, ""));
            for (map, height) in [("level[1]", 4.0), ("level[3]", 12.0)] {
                let expected = 7.0 + ride(height) + 11.2;
                assert_near(built.distance("chair", map, [5.0, 3.0]), expected, slack);
                assert_eq!(built.distance("chair", map, [13.0, 3.0]), None);
                let [x, y] = built.end_of_way("chair", map, [1.0, 5.0]);
                assert!(
                    (11.5..12.0).contains(&x) && (2.4..3.6).contains(&y),
                    "{x} {y}"
                );
            }
            assert_eq!(built.distance("walker", "level[0]", [13.0, 3.0]), None);
            if walkable == outside {
                assert!(built.0.scenario.obstacles.bottlenecks.is_empty());
            }
        }
    }
}

#[test]
fn a_car_is_entered_only_by_its_door() {
    let built = Compiled::new(&tower("velocity", 2, HALL, ""));
    let round_the_car = 2f32.hypot(1.0) + 2.0 + 0.4;
    let expected = round_the_car + ride(4.0) + 11.2;
    assert_near(
        built.distance("walker", "level[1]", [16.0, 3.0]),
        expected,
        0.3,
    );
}

#[test]
fn a_lift_takes_only_those_that_it_is_for_and_who_fit() {
    let rides = |script: String| {
        let built = Compiled::new(&script);
        ["chair", "walker", "staff"]
            .map(|agent| built.distance(agent, "level[1]", [5.0, 3.0]).is_some())
    };
    assert_eq!(
        rides(tower("velocity", 2, HALL, "for: [chair, staff]")),
        [true, false, true]
    );
    let narrow = tower("velocity", 2, HALL, "").replace("(12, 3.6)", "(12, 3.1)");
    assert_eq!(rides(narrow), [false, true, true]);
}

#[test]
fn walkers_take_the_better_of_stairs_and_lift() {
    let stairs = "stairs s { from: level[0], bottom: line((3, 0), (3, 1.2)), to: level[1], top: line((9, 0), (9, 1.2)) }";
    let built = Compiled::new(&format!("{}\n{stairs}", tower("velocity", 3, HALL, "")));
    let by_stairs = 1.0 + 6f32.hypot(4.0) + 2.2;
    assert_near(
        built.distance("walker", "level[1]", [10.0, 0.6]),
        by_stairs,
        0.3,
    );
    let by_lift = 2f32.hypot(1.8) + ride(4.0) + 11.2;
    assert_near(
        built.distance("chair", "level[1]", [10.0, 0.6]),
        by_lift,
        0.3,
    );
    let by_both = 2.0 + ride(4.0) + 3f32.hypot(1.2) + by_stairs - 1.0;
    assert_near(
        built.distance("walker", "level[2]", [10.0, 3.0]),
        by_both,
        0.3,
    );
}

#[test]
fn a_car_outside_the_floor_leaves_the_stairs_where_they_are() {
    let lift =
        "lift l { maps: [high, far], area: rect(15, -2, 17, 0), door: line((15.5, 0), (16.5, 0)) }
                map far { walkable: rect(14, 0, 20, 2), elevation: 4 m }";
    let built = Compiled::new(&format!("{}\n{lift}", two_floors("velocity", "")));
    assert_near(built.distance("walker", "high", [19.0, 1.0]), 18.2, 0.2);
}

#[test]
fn landings_rise_and_face_the_floor_and_places_fill_from_the_back() {
    let script = tower("velocity", 3, HALL, "capacity: 10, bank: \"a\", order: level[2]")
        .replace("maps: level", "maps: [level[2], level[0], level[1]]")
        + "\nlift b { maps: level, area: rect(14, 2, 16, 4), door: line((16, 2), (16, 4)), bank: \"a\" }
             lift c { maps: level, area: rect(4, 4, 6, 6), door: line((5.5, 4), (4.5, 4)) }";
    let built = Compiled::new(&script);
    let lifts = &built.0.scenario.lifts;
    let banks: Vec<u32> = lifts.iter().map(|lift| lift.bank.0).collect();
    assert_eq!(banks, [0, 0, 2]);
    let outward: Vec<Vec2> = lifts
        .iter()
        .map(|lift| lift.landings[0].outward())
        .collect();
    assert_eq!(
        outward,
        [
            Vec2::new(-1.0, 0.0),
            Vec2::new(1.0, 0.0),
            Vec2::new(0.0, -1.0)
        ]
    );
    assert_eq!(built.distance("walker", "level[0]", [15.0, 3.0]), None);

    let maps: Vec<MapId> = lifts[LiftId(0)]
        .landings
        .iter()
        .map(|landing| landing.map)
        .collect();
    assert_eq!(maps, [MapId(0), MapId(1), MapId(2)]);
    assert_eq!(lifts[LiftId(0)].order, [MapId(2)]);
    let places = &lifts[LiftId(0)].landings[1].places;
    assert_eq!(places.len(), 10);
    assert!(places.is_sorted_by(|a, b| a.x >= b.x));
    for (number, &place) in places.iter().enumerate() {
        assert!(lifts[LiftId(0)].landings[1].car.contains(place));
        assert!(built.0.terrains[MapId(1)].fits(place, 0.18));
        assert!(
            places[..number]
                .iter()
                .all(|other| other.distance(place) > 0.45)
        );
    }
}

#[test]
fn the_cache_notices_every_change_of_access() {
    let spawn = "\nspawn { agent: walker, count: 5, area: rect(1, 0, 4, 2), goal: g }";
    let doors = [
        "",
        "for: staff",
        "for: chair",
        "one_way: 0 deg",
        "one_way: 180 deg",
    ];
    let flights = ["", "ramp: true", "for: staff"];
    let lifts = [
        "",
        "speed: 1 m/s",
        "door_time: 4 s",
        "for: staff",
        "for: chair",
    ];
    let mut scripts = Vec::from(doors.map(|door| two_rooms("velocity", door)));
    scripts.extend(flights.map(|stairs| two_floors("velocity", stairs)));
    scripts.push(two_floors("velocity", "").replace("steps: false", ""));
    scripts.push(two_floors("velocity", ""));
    scripts.extend(lifts.map(|lift| tower("velocity", 2, HALL, lift)));
    scripts.push(tower("velocity", 2, HALL, "for: chair").replace("4 m }", "5 m }"));
    let cache = Cache::default();
    for script in scripts {
        let script = script + spawn;
        let warm = Compiled::with(&cache, &script).0.to_bytes();
        assert!(warm == Compiled::new(&script).0.to_bytes(), "{script}");
    }
}
