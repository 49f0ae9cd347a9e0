//! The `spawn` declaration: how many people come, when, and where.

use super::behaviour::{Behaviour, Start};
use super::cast::{Cast, Errand, Places};
use super::exits::Party;
use super::floor::Floors;
use super::packing;
use super::roster::{self, Column, Roster};
use super::spread::Spread;
use super::window::check_window;
use crate::check::Checker;
use crate::context::{Checked, all};
use crate::fields::spec::{
    OWN_MAP, POINTS, REGION, TARGET, TEXT, angle, duration, mix, name, number, one_of, speed, whole,
};
use crate::fields::{Written, declaration, words};
use crate::region::{Point, Region};
use crate::schema::Needs;
use crate::schema::kinds::Kind;
use crate::schema::units::Dimension;
use crate::value::{Spanned, Text, Weighted};
use std::collections::HashMap;
use std::rc::Rc;
use throng_bundle::{
    AgentTypeId, Bundle, Expr, Group, GroupId, MAX_AGENTS, MapId, RoutineId, Spawn, Table, Target,
    Timing, Variety,
};
use throng_syntax::Span;

declaration! {
    /// People who enter. It needs one of `area`, `at` and `from`. Anyone whose place is taken waits
    /// for room.
    struct SpawnDecl for Kind::Spawn;

    /// Their type; the first by default. If their number is known, the shares of a mix are met as
    /// exactly as whole people allow.
    agent: Option<Vec<Weighted<AgentTypeId>>> = mix().optional(),
    /// They come in such groups instead. `count`, `rate` and each point then stand for a group, and
    /// `density` for people.
    group: Option<GroupId> = name().optional(),
    /// How many: at once, spread evenly up to `until`, or the most that `rate` brings.
    count: Option<u64> = whole(0, MAX_AGENTS as u64).optional(),
    /// How many for each square metre of the usable part of `area`.
    density: Option<f64> = number(Dimension::DENSITY, (0.0, 1000.0)).optional(),
    /// How many come per unit of time.
    rate: Option<f64> = number(Dimension::RATE, (1e-9, 1e7)).optional(),
    /// With `rate`: evenly spaced, or independent of each other.
    arrivals: Arrivals = one_of().or("regular"),
    /// Random places where a body fits and from which the goal can be reached.
    area: Option<Rc<Region>> = REGION.optional(),
    /// These places in turn; by default one person for each.
    at: Option<Vec<Spanned<Point>>> = POINTS.optional(),
    /// A CSV or xlsx file with one row for each person: `x`, `y` and optionally `time`, `goal`,
    /// `plan`, `agent`, `speed`, `delay` and `map`.
    from: Option<Text> = TEXT.optional(),
    /// When the first comes.
    start: f64 = duration().or("0 s"),
    /// Nobody is due from this time on.
    until: Option<f64> = duration().optional(),
    /// How long each stands before reacting.
    delay: Expr = duration().allowing(Needs::CHANCE).or("0 s"),
    /// Their speed when nobody is in the way, in place of their type's.
    speed: Option<Expr> = speed(0.01, 10.0).allowing(Needs::CHANCE).optional(),
    /// They walk there and leave.
    goal: Option<Target> = TARGET.optional(),
    /// What they do instead.
    plan: Option<Vec<Weighted<RoutineId>>> = mix().optional(),
    /// Which way they face, anticlockwise from east; random by default.
    heading: Option<Expr> = angle().allowing(Needs::CHANCE).optional(),
    map: Option<MapId> = OWN_MAP,
}

words! {
    enum Arrivals {
        Regular = "regular",
        Poisson = "poisson",
    }
}

/// A spawn that has passed every check that needs no layer.
pub(super) struct Request {
    declared: SpawnDecl,
    /// What its `from` file lists, or else the points of `at` alone.
    roster: Roster,
    cast: Cast,
    /// The people who come with each arrival.
    size: usize,
}

pub(super) fn read(checker: &mut Checker) -> Checked<Vec<Request>> {
    let spawns: Vec<SpawnDecl> = checker.read_all()?;
    all(spawns.into_iter().map(|spawn| Request::new(checker, spawn)))
}

impl SpawnDecl {
    /// Checks that the keys that are written go together.
    fn check_keys(&self, checker: &mut Checker) -> Checked<()> {
        check_window(checker, &self.start, &self.until)?;
        let places = [self.area.written(), self.at.written(), self.from.written()];
        checker.at_most_one(&places)?;
        if places.iter().all(Option::is_none) {
            let message = "a spawn needs `area`, `at` or `from`";
            return checker.fail(self.span, message, "add `area: rect(0, 0, 10, 5)`");
        }
        for rivals in [
            [self.count.written(), self.density.written()],
            [self.density.written(), self.rate.written()],
            [self.at.written(), self.density.written()],
            [self.from.written(), self.density.written()],
            [self.from.written(), self.rate.written()],
            [self.from.written(), self.count.written()],
            [self.goal.written(), self.plan.written()],
            [self.agent.written(), self.group.written()],
        ] {
            checker.at_most_one(&rivals)?;
        }
        if self.area.is_written && self.amount().is_none() {
            let message = "this spawn needs `count`, `density` or `rate`";
            return checker.fail(self.span, message, "add `count: 100`");
        }
        checker.only_with(&self.rate, &[self.arrivals.written()])?;
        if self.at.value.as_ref().is_some_and(Vec::is_empty) {
            return checker.fail(
                self.at.span,
                "this list has no points",
                "write `at: [(2, 3)]`",
            );
        }
        Ok(())
    }

    /// The key that holds for everyone in place of a column of the `from` file.
    fn overrules(&self, column: &str) -> Option<&'static str> {
        let written = match column {
            "goal" | "plan" => self.goal.written().or(self.plan.written()),
            "agent" => self.agent.written().or(self.group.written()),
            "speed" => self.speed.written(),
            "delay" => self.delay.written(),
            _ => self.map.written(),
        };
        written.map(|written| written.key)
    }

    /// Who its people are, as far as its keys say.
    fn cast(&self) -> Cast {
        let agents = self
            .agent
            .value
            .clone()
            .map_or(Spread::one(AgentTypeId::default()), Spread::Shares);
        let on_plan = |plan: &Weighted<RoutineId>| Weighted {
            option: Errand {
                plan: Some(plan.option),
                goal: None,
                span: self.plan.span,
            },
            share: plan.share,
        };
        let errands = match &self.plan.value {
            Some(plans) => plans.iter().map(on_plan).collect(),
            None => {
                let option = Errand {
                    plan: None,
                    goal: self.goal.value.clone(),
                    span: self.goal.span,
                };
                vec![Weighted { option, share: 1.0 }]
            }
        };
        Cast::new(agents, self.map.or_first(), errands)
    }

    /// The key that says how many come.
    fn amount(&self) -> Option<Written> {
        self.count
            .written()
            .or(self.density.written())
            .or(self.rate.written())
    }

    fn is_endless(&self) -> bool {
        self.rate.is_written && !self.count.is_written && !self.until.is_written
    }

    fn amount_span(&self) -> Span {
        self.amount().map_or(self.span, |amount| amount.span)
    }

    /// The key of the random numbers of its people. It depends on what tells this spawn from
    /// others, and not on its position in the script or on any `param`. `seen` counts the spawns so
    /// far that nothing tells apart.
    fn random_key(&self, checker: &Checker, seen: &mut HashMap<String, u32>) -> u64 {
        let written_out = |key: Written| checker.context.written_out(key.span);
        let text = |key: Option<Written>| key.map(written_out).unwrap_or_default();
        let who = text(self.group.written().or(self.agent.written()));
        // How a file is called or spelled must not count.
        let place = if self.from.is_written {
            "from".to_owned()
        } else {
            text(self.area.written().or(self.at.written()))
        };
        let words = [
            self.name.clone(),
            who,
            text(self.map.written()),
            place,
            text(self.goal.written()),
            text(self.plan.written()),
        ];
        let identity: String = words.join("|").split_whitespace().collect();
        let twins = seen
            .entry(identity.clone())
            .and_modify(|twins| *twins += 1)
            .or_default();
        let hash = blake3::Hasher::new()
            .update(identity.as_bytes())
            .update(&twins.to_le_bytes())
            .finalize();
        hash.as_bytes()[..8]
            .iter()
            .fold(0, |key, &byte| key << 8 | u64::from(byte))
    }
}

impl Request {
    fn new(checker: &mut Checker, declared: SpawnDecl) -> Checked<Request> {
        declared.check_keys(checker)?;
        let roster = match &declared.from.value {
            Some(from) => roster::read(checker, from, declared.start.value, &|column| {
                declared.overrules(column)
            })?,
            None => Roster {
                points: declared.at.value.clone().unwrap_or_default(),
                ..Roster::default()
            },
        };
        let mut cast = declared.cast();
        cast.follow(checker, &roster)?;
        Ok(Request {
            declared,
            roster,
            cast,
            size: 1,
        })
    }

    /// Settles who its people are and what they do.
    pub(super) fn start_on(
        &mut self,
        checker: &Checker,
        behaviour: &mut Behaviour,
        groups: &Table<GroupId, Group>,
    ) -> Vec<Start> {
        let members = self
            .declared
            .group
            .value
            .map(|group| &groups[group].members[..]);
        self.size = members.map_or(1, <[_]>::len);
        self.cast
            .start_on(checker, behaviour, self.roster.points.len(), members)
    }

    /// How many people or groups come at most, and when. `usable_area` is what a density applies
    /// to.
    fn schedule(&self, duration: f64, usable_area: f64) -> (f64, Timing) {
        let spawn = &self.declared;
        let start = spawn.start.value;
        let until = spawn.until.value;
        if spawn.from.is_written {
            let times = &self.roster.times;
            let due = times
                .iter()
                .filter(|&time| until.is_none_or(|until| start + time < until));
            return (due.count() as f64, Timing::Listed(times.clone()));
        }
        let by_density = |density: f64| (density * usable_area / self.size as f64).round();
        let count = spawn
            .count
            .value
            .map(|count| count as f64)
            .or(spawn.density.value.map(by_density));
        let Some(rate) = spawn.rate.value else {
            let count = count.unwrap_or(self.roster.points.len() as f64);
            let interval = until.map_or(0.0, |until| (until - start) / count.max(1.0));
            return (count, Timing::Every(interval));
        };
        // With a count and no end, those who have not come by the time limit are still due then.
        let end = until.unwrap_or(if count.is_some() {
            f64::INFINITY
        } else {
            duration
        });
        let length = (end - start).max(0.0);
        let (most, timing) = match spawn.arrivals.value {
            Arrivals::Poisson => (
                rate * length + 10.0 * (rate * length).sqrt() + 20.0,
                Timing::Poisson { rate, length },
            ),
            Arrivals::Regular => (
                (rate * length - 1e-6).ceil().max(0.0),
                Timing::Every(1.0 / rate),
            ),
        };
        (count.map_or(most, |count| count.min(most)), timing)
    }

    /// How its `count` people differ. If that is only a bound, they draw lots.
    fn variety(&self, count: u32) -> Variety {
        let spawn = &self.declared;
        let is_cut_by_chance = spawn.arrivals.value == Arrivals::Poisson && !spawn.count.is_written;
        let known_count = if is_cut_by_chance || spawn.is_endless() {
            0
        } else {
            count
        };
        let numbers = |column: &Option<Column<f64>>| {
            column.as_ref().map_or(Vec::new(), |column| column.or(0.0))
        };
        Variety {
            speed: spawn.speed.value.clone(),
            speeds: numbers(&self.roster.speeds),
            delays: numbers(&self.roster.delays),
            ..self.cast.variety(known_count)
        }
    }

    fn places<'a>(
        &self,
        checker: &mut Checker,
        floors: &Floors,
        bundle: &'a Bundle,
    ) -> Checked<Places<'a>> {
        let Some(area) = &self.declared.area.value else {
            return self.cast.at_points(checker, bundle, &self.roster.points);
        };
        let span = self.declared.area.span;
        let value =
            floors[self.cast.maps.first()].walkable_part(checker, area, span, "this spawn")?;
        self.cast.in_area(
            checker,
            bundle,
            Spanned { value, span },
            self.declared.amount_span(),
        )
    }
}

/// The people of each spawn, once the bundle has its spawns.
pub(super) fn parties(bundle: &Bundle, requests: &[Request]) -> Vec<Party> {
    let spawns = requests.iter().zip(&bundle.scenario.spawns);
    spawns
        .map(|(request, spawn)| request.cast.party(bundle, spawn))
        .collect()
}

pub(super) fn lower(
    checker: &mut Checker,
    floors: &Floors,
    bundle: &Bundle,
    requests: &[Request],
) -> Checked<Vec<Spawn>> {
    let duration = bundle.scenario.duration;
    let mut seen = HashMap::new();
    let mut people = 0.0;
    let lowered = all(requests.iter().map(|request| {
        let declared = &request.declared;
        let span = declared.amount_span();
        let places = request.places(checker, floors, bundle)?;
        let (count, timing) = request.schedule(duration, places.usable_area);
        people += count * request.size as f64;
        if people > f64::from(MAX_AGENTS) {
            let message =
                format!("this makes {people:.0} people in all; the limit is {MAX_AGENTS}");
            // The count starts again, so that the spawns after this one are not blamed too.
            people = 0.0;
            return checker.fail(span, message, "lower it, or end a `rate` with `until`");
        }
        if count == 0.0 && declared.density.is_written {
            checker.warn(
                span,
                "this density gives nobody in so small an area",
                "use `count`",
            );
        }
        if declared.start.value >= duration {
            let message = "this spawn starts after the run has ended";
            checker.warn(
                declared.start.span,
                message,
                "raise the scenario's `duration`",
            );
        }
        let spawn = Spawn {
            name: declared.name.clone(),
            key: declared.random_key(checker, &mut seen),
            map: request.cast.maps.first(),
            agent: places.agent,
            group: declared.group.value,
            count: count as u32,
            endless: declared.is_endless(),
            start: declared.start.value,
            timing,
            placement: places.placement,
            delay: declared.delay.value.clone(),
            heading: declared.heading.value.clone(),
            plan: request.cast.routine(),
            target: places.target,
            variety: request.variety(count as u32),
        };
        Ok((spawn, places.ground))
    }))?;
    let (mut spawns, grounds): (Vec<Spawn>, Vec<_>) = lowered.into_iter().unzip();
    packing::fit(checker, &mut spawns, &grounds)?;
    Ok(spawns)
}
