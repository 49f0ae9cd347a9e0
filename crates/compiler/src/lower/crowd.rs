//! Where a spawn's people can stand.

use super::hindrances::{self, Hindrance, Journey, Place};
use super::{cuts, routes};
use crate::cache::Key;
use crate::check::Checker;
use crate::context::Checked;
use crate::region::{Point, describe};
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use std::f32::consts::FRAC_PI_8;
use throng_bundle::{AgentTypeId, CutNote, GoalId, MapId};
use throng_bundle::{Bundle, CellRun, Map, Placement, SpawnArea, Target};
use throng_layers::{Cut, Field, Outline, Rect, Terrain, Vec2};
use throng_syntax::{Diagnostic, Span, listed};

/// In an area with room for more than this, a sparse crowd needs no lattice.
pub(super) const LARGE: f64 = 5000.0;

/// How a lattice lies on the map.
#[derive(Clone, Copy, Default)]
pub(super) struct Alignment {
    /// It is shifted by so many spacings.
    phase: Vec2,
    /// Its rows are turned into columns.
    upright: bool,
}

/// What decides whether a person of one spawn may stand somewhere.
pub(super) struct Access<'a> {
    pub bundle: &'a Bundle,
    pub map: MapId,
    pub agent: AgentTypeId,
    pub target: Option<Target>,
    pub target_span: Span,
    /// The spawn has other types too, so messages name this one.
    pub is_one_of_several: bool,
}

impl Access<'_> {
    pub(super) fn terrain(&self) -> &Terrain {
        &self.bundle.terrains[self.map]
    }

    fn frame(&self) -> &Map {
        &self.bundle.scenario.maps[self.map]
    }

    pub(super) fn radius(&self) -> f32 {
        self.radius_of(self.agent)
    }

    pub(super) fn radius_of(&self, agent: AgentTypeId) -> f32 {
        let scenario = &self.bundle.scenario;
        scenario
            .movement
            .girth(scenario.agents[agent].largest_radius)
    }

    /// The end of a message, if it holds for one type of a mix.
    fn for_whom(&self) -> String {
        match self.is_one_of_several {
            true => format!(" for `{}`", self.bundle.scenario.agents[self.agent].name),
            false => String::new(),
        }
    }

    pub(super) fn snaps_to_cells(&self) -> bool {
        self.bundle.scenario.movement.snaps_to_cells()
    }

    /// Where people stand on cells: the centres of the usable cells in `outline`, or of the one at
    /// its middle if it holds none.
    fn centres(&self, outline: &Outline) -> Vec<Vec2> {
        let grid = &self.terrain().grid;
        let is_usable =
            |p: &Vec2| self.terrain().clearance[grid.index_at(*p)] > 0 && self.reaches_from(*p);
        let middle = grid.centre(grid.cell_at((outline.bounds().min + outline.bounds().max) * 0.5));
        let inside: Vec<Vec2> = grid
            .cells_inside(outline)
            .map(|cell| grid.centre(cell))
            .collect();
        if inside.is_empty() {
            vec![middle]
        } else {
            inside
        }
        .into_iter()
        .filter(is_usable)
        .collect()
    }

    fn field(&self, goal: GoalId) -> Option<&Field> {
        self.bundle.field_for(goal, self.agent, self.map)
    }

    fn reaches(&self, test: impl Fn(&Field) -> bool) -> bool {
        self.target
            .as_ref()
            .is_none_or(|target| target.is_reachable(&|goal| self.field(goal).is_some_and(&test)))
    }

    fn reaches_from(&self, p: Vec2) -> bool {
        self.reaches(|field| field.heading_at(self.terrain(), p).reaches_goal())
    }

    fn reaches_goal(&self, goal: GoalId, p: Vec2) -> bool {
        self.field(goal)
            .is_some_and(|field| field.heading_at(self.terrain(), p).reaches_goal())
    }

    /// The goals that cannot be reached from `p`, as the subject of a sentence.
    fn missed_goals(&self, p: Vec2) -> String {
        let goals = self
            .target
            .iter()
            .flat_map(Target::goals)
            .filter(|&goal| !self.reaches_goal(goal, p));
        let names: BTreeSet<&str> = goals
            .map(|goal| self.bundle.scenario.goals[goal].name.as_str())
            .collect();
        format!(
            "{} {}",
            if names.len() > 1 { "goals" } else { "goal" },
            listed(names, "and")
        )
    }

    /// The first goal that cannot be reached from `p`.
    fn missed_goal(&self, p: Vec2) -> GoalId {
        let mut goals = self.target.iter().flat_map(Target::goals);
        goals
            .find(|&goal| !self.reaches_goal(goal, p))
            .unwrap_or_default()
    }

    /// What lies between `p` and that goal. Empty if it is walls, or if nothing but walls and gaps
    /// could stop these people.
    fn hindrances(&self, p: Vec2) -> Vec<Hindrance> {
        let scenario = &self.bundle.scenario;
        let mut doors = scenario.obstacles.doors.iter();
        let mut flights = scenario.stairs.iter();
        let is_all_open = scenario.lifts.is_empty()
            && doors.all(|door| door.one_way.is_none() && door.users.include(self.agent))
            && flights.all(|stairs| scenario.may_use(self.agent, stairs));
        if is_all_open {
            return Vec::new();
        }
        let journey = Journey {
            bundle: self.bundle,
            goal: self.missed_goal(p),
            agent: self.agent,
        };
        let start = Place {
            map: self.map,
            point: p,
        };
        journey.hindrances(&[start], |_| true).unwrap_or_default()
    }

    /// The first door, flight or lift among the hindrances, in words.
    fn cause(&self, hindrances: &[Hindrance]) -> Option<String> {
        let explain = |hindrance: &Hindrance| hindrance.explain(&self.bundle.scenario, self.agent);
        hindrances.iter().find_map(explain)
    }

    /// Reports that the goal is out of reach from `p`, and where the way is cut.
    fn unreachable<T>(&self, checker: &mut Checker, p: Vec2, span: Span, from: &str) -> Checked<T> {
        let scenario = &self.bundle.scenario;
        let goal = self.missed_goal(p);
        let error = Diagnostic::error(
            span,
            format!(
                "{} cannot be reached from {from}{}",
                self.missed_goals(p),
                self.for_whom()
            ),
        )
        .related(self.target_span, "their goal");
        if self.field(goal).is_none() {
            return checker.context.fail(error.hint(
                "it lies on another map; join the two with `stairs` or a `lift`, \
                 or add `map:` to the spawn",
            ));
        }
        let hindrances = self.hindrances(p);
        if let Some(cause) = self.cause(&hindrances) {
            return checker.context.fail(error.hint(cause));
        }
        let gap = hindrances::narrowest(&hindrances).map(|gap| (gap.map, Cut::Gap(gap.across)));
        let cut = gap.or_else(|| cuts::find(self.bundle, goal, self.agent, self.map, p));
        let Some((map, cut)) = cut else {
            let cell = self.terrain().grid.cell();
            let hint = if scenario.stairs.is_empty() {
                format!(
                    "a wall cuts the way, or a door too narrow for the map's {cell} m cells; \
             try a smaller `cell`"
                )
            } else {
                "no stairs lead there from this floor; an escalator goes one way only".to_owned()
            };
            return checker.context.fail(error.hint(hint));
        };
        let frame = &scenario.maps[map];
        let (Cut::Gap(line) | Cut::Wall(line)) = cut;
        let on = if scenario.maps.len() > 1 {
            format!(" on `{}`", frame.name)
        } else {
            String::new()
        };
        let size = line.along().length();
        let what = match cut {
            Cut::Gap(_) => format!("a gap of {size:.2} m, narrower than a body"),
            Cut::Wall(_) => format!("{size:.2} m of wall, the thinnest between the two"),
        };
        checker.cuts.push(CutNote {
            goal,
            map,
            at: line.middle(),
        });
        let option = if map != MapId(0) {
            format!(" --map {}", frame.name)
        } else {
            String::new()
        };
        let drawing = format!(
            "`throng inspect FILE --layer {}{option} -o cut.png` draws it",
            scenario.goals[goal].name
        );
        checker.context.fail(
            error
                .hint(format!(
                    "the way is cut at {}{on} by {what}",
                    frame.describe(line.middle())
                ))
                .hint(drawing),
        )
    }

    /// A given start in the local frame. One a little too near a wall is moved clear of it.
    pub(super) fn stand_at(
        &self,
        checker: &mut Checker,
        point: Point,
        span: Span,
    ) -> Checked<Vec2> {
        let given = self.frame().to_local(point);
        let found = if self.snaps_to_cells() {
            self.nearest_centre(given)
        } else {
            self.clear_of_walls(given)
        };
        match found {
            Some(p) if self.reaches_from(p) => Ok(p),
            Some(p) => self.unreachable(checker, p, span, &describe(point)),
            None => checker.context.fail(self.no_room_at(point, span)),
        }
    }

    /// A start exactly on the outline sees nothing, so this looks from just beside it.
    fn sees(&self, start: Vec2, p: Vec2) -> bool {
        self.terrain().in_sight(p, start + (p - start) * 0.01)
    }

    /// The centre of the nearest cell on the floor that is in sight.
    fn nearest_centre(&self, given: Vec2) -> Option<Vec2> {
        let Terrain {
            grid, clearance, ..
        } = self.terrain();
        grid.cells_in(Rect::around(given, 1.5 * grid.cell()))
            .map(|cell| grid.centre(cell))
            .filter(|&p| clearance[grid.index_at(p)] > 0 && self.sees(given, p))
            .min_by(|a, b| a.distance(given).total_cmp(&b.distance(given)))
    }

    /// The point itself if a body fits there, or else a place within a body's width where one does.
    fn clear_of_walls(&self, given: Vec2) -> Option<Vec2> {
        let terrain = self.terrain();
        let radius = self.radius();
        if terrain.fits(given, radius) {
            return Some(given);
        }
        let rings = (1..=20).map(|ring| radius * ring as f32 / 10.0);
        let mut around = rings.flat_map(|distance| {
            (0..16).map(move |turn| given + Vec2::from_angle(turn as f32 * FRAC_PI_8) * distance)
        });
        around.find(|&p| terrain.fits(p, radius) && self.sees(given, p))
    }

    fn no_room_at(&self, point: Point, span: Span) -> Diagnostic {
        let frame = self.frame();
        let outline = &self.terrain().outline;
        let at = describe(point);
        if outline.contains(frame.to_local(point)) {
            let hint = "move it further from the walls; \
                        in a relief, a step higher than `max_step` is one";
            return Diagnostic::error(span, format!("no body fits at {at}{}", self.for_whom()))
                .hint(hint);
        }
        let min = frame.describe(outline.bounds().min);
        let max = frame.describe(outline.bounds().max);
        let message = format!(
            "the point {at} is not on the walkable area of map `{}`",
            frame.name
        );
        let hint =
            format!("it is in a wall or a stairwell, or off the map, which spans {min} to {max}");
        Diagnostic::error(span, message).hint(hint)
    }

    /// The points of a hexagonal lattice in `outline` where a body fits.
    pub(super) fn lattice(
        &self,
        outline: &Outline,
        spacing: f32,
        Alignment { phase, upright }: Alignment,
    ) -> Vec<Vec2> {
        if self.snaps_to_cells() {
            return self.centres(outline);
        }
        let turn = |p: Vec2| if upright { Vec2::new(p.y, p.x) } else { p };
        let turned = Outline::new(
            outline
                .rings()
                .iter()
                .map(|ring| ring.iter().map(|&p| turn(p)).collect())
                .collect(),
        );
        let pitch = spacing * 0.75f32.sqrt();
        let steps = |from: f32, to: f32, size: f32, shift: f32| {
            ((from / size - shift).ceil() as i32..=(to / size - shift).floor() as i32)
                .map(move |i| (i, (i as f32 + shift) * size))
        };
        let mut points = Vec::new();
        for (row, y) in steps(turned.bounds().min.y, turned.bounds().max.y, pitch, phase.y) {
            for (from, to) in turned.spans(y) {
                let row = steps(from, to, spacing, phase.x + (row % 2) as f32 / 2.0)
                    .map(|(_, x)| turn(Vec2::new(x, y)));
                points.extend(
                    row.filter(|&p| self.terrain().fits(p, self.radius()) && self.reaches_from(p)),
                );
            }
        }
        points
    }

    /// The fullest of several lattices, or the first that holds `wanted`. In a small area the phase
    /// matters.
    pub(super) fn best_lattice(&self, outline: &Outline, wanted: usize) -> Vec<Vec2> {
        let spacing = 2.0 * self.radius() + 1e-3;
        let middle = (outline.bounds().min + outline.bounds().max) * 0.5;
        let mut best = Vec::new();
        for variant in 0..32 {
            let upright = variant % 2 == 1;
            let centre = if upright {
                Vec2::new(middle.y, middle.x)
            } else {
                middle
            };
            let shift = Vec2::new((variant / 2 % 4) as f32, (variant / 8) as f32) * 0.25;
            let phase = Vec2::new(
                (centre.x / spacing).fract(),
                (centre.y / spacing / 0.75f32.sqrt()).fract(),
            ) + shift;
            let points = self.lattice(outline, spacing, Alignment { phase, upright });
            if points.len() > best.len() {
                best = points;
            }
            if best.len() >= wanted || best.len() as f64 > LARGE || self.snaps_to_cells() {
                break;
            }
        }
        best
    }
}

/// The part of a spawn's area from which its goal can be reached.
pub(super) struct Usable {
    pub(super) runs: Vec<CellRun>,
    /// In square metres.
    pub area: f64,
}

/// The cells of a spawn's area, counted by what a body can do there.
#[derive(Clone, Serialize, Deserialize)]
struct Census {
    runs: Vec<CellRun>,
    /// The cells on the floor.
    walkable: u32,
    /// Those from which the goal can be reached.
    reached: u32,
    /// Those among them where a body fits.
    standing: u32,
    /// A place where a body fits and is cut off.
    pocket: Option<Vec2>,
}

impl Census {
    fn take(access: &Access, outline: &Outline) -> Census {
        let terrain = access.terrain();
        let radius = access.radius();
        let grid = &terrain.grid;
        let mut runs: Vec<CellRun> = Vec::new();
        let mut walkable = 0;
        let mut reached = 0;
        let mut standing = 0;
        let mut previous = None;
        let mut pocket = None;
        for (column, row) in grid.cells_inside(outline) {
            let index = grid.index((column, row));
            let clearance = terrain.clearance_of(index);
            walkable += u32::from(clearance > 0.0);
            if clearance > 0.0 && access.reaches(|field| field.distance_of(index).is_some()) {
                reached += 1;
                standing += u32::from(clearance >= radius);
                if clearance + grid.cell() >= radius {
                    let total = runs.last().map_or(0, |run| run.total) + 1;
                    match runs
                        .last_mut()
                        .filter(|_| previous == Some((column - 1, row)))
                    {
                        Some(run) => run.total = total,
                        None => runs.push(CellRun { column, row, total }),
                    }
                    previous = Some((column, row));
                }
            } else if clearance >= radius {
                pocket.get_or_insert(grid.centre((column, row)));
            }
        }
        Census {
            runs,
            walkable,
            reached,
            standing,
            pocket,
        }
    }
}

impl Usable {
    pub(super) fn new(
        checker: &mut Checker,
        access: &Access,
        outline: &Outline,
        span: Span,
    ) -> Checked<Usable> {
        let cache = checker.context.cache;
        let radius = access.radius();
        let key = Key::of(&(
            "census",
            routes::key(access.bundle, access.map),
            access.agent,
            radius,
            &access.target,
            outline,
        ));
        let census = cache
            .find(key, "spawn area")
            .unwrap_or_else(|| cache.keep(key, "spawn area", 0, Census::take(access, outline)));
        let Census {
            runs,
            walkable,
            reached,
            standing,
            pocket,
        } = Census::clone(&census);
        if standing == 0 && access.best_lattice(outline, 1).is_empty() {
            let anywhere = Access {
                target: None,
                ..*access
            };
            return match anywhere.best_lattice(outline, 1).first() {
                Some(&p) => access.unreachable(
                    checker,
                    p,
                    span,
                    &format!("this spawn's area at {}", access.frame().describe(p)),
                ),
                None => {
                    let hint = format!("a body's centre keeps {radius} m from every wall");
                    let message = format!(
                        "no body fits anywhere in this spawn's area{}",
                        access.for_whom()
                    );
                    checker.fail(span, message, hint)
                }
            };
        }
        let share = if reached == 0 {
            1.0
        } else {
            f64::from(reached) / f64::from(walkable)
        };
        if let Some(p) = pocket {
            let area = outline.area() * (1.0 - share);
            let goals = access.missed_goals(p) + &access.for_whom();
            let message = format!(
                "{area:.1} m2 of this spawn's area is cut off from {goals}, for example at {}",
                access.frame().describe(p)
            );
            let hint = match access.cause(&access.hindrances(p)) {
                Some(cause) => format!("nobody is placed there: {cause}"),
                None => "nobody is placed there; if people should be, look for a missing door"
                    .to_owned(),
            };
            checker.warn(span, message, hint);
        }
        Ok(Usable {
            runs,
            area: outline.area() * share,
        })
    }

    pub(super) fn placement(&self, outline: Outline) -> Placement {
        Placement::Area(Box::new(SpawnArea {
            outline,
            runs: self.runs.clone(),
            slots: Vec::new(),
            packed: false,
            wide_from: None,
        }))
    }
}
