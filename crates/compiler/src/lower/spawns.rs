//! Spawns: how many people, when, and where.

use super::Declared;
use super::behaviour::Behaviour;
use super::crowd::{Access, Usable};
use super::places::{Floor, map_of, only_with, walkable_part, window};
use crate::check::{Checker, Entries};
use crate::context::{Checked, all};
use crate::read::table;
use crate::region::Point;
use std::collections::HashMap;
use std::rc::Rc;
use throng_bundle::{AgentTypeId, GroupId, MapId, RoutineId, Table};
use throng_bundle::{Bundle, Group, MAX_AGENTS, Placement, Spawn, Target, Timing};
use throng_syntax::Span;

/// A spawn that has passed every check that needs no layer.
pub(super) struct Request<'a> {
    name: &'a str,
    entries: Entries,
    /// The key that gives its place.
    place: &'static str,
    points: Vec<(Point, Span)>,
    /// For the points of a file.
    times: Option<Vec<f64>>,
    start: f64,
    until: Option<f64>,
    /// The types of those who come with each arrival.
    members: Vec<AgentTypeId>,
    /// Its routine, and the goals that must be in reach of its places.
    plan: Option<RoutineId>,
    target: Option<Target>,
}

pub(super) fn request<'a>(
    checker: &mut Checker,
    Declared { name, entries }: Declared<'a>,
) -> Checked<Request<'a>> {
    let (start, until) = window(checker, &entries)?;
    let Some(place) = checker.one_of(&entries, &["area", "at", "from"])? else {
        return checker.fail(
            entries.span,
            "a spawn needs `area`, `at` or `from`",
            "add `area: rect(0, 0, 10, 5)`",
        );
    };
    for rivals in [
        ["count", "density"],
        ["density", "rate"],
        ["at", "density"],
        ["from", "density"],
        ["from", "rate"],
        ["from", "count"],
        ["goal", "plan"],
        ["agent", "group"],
    ] {
        checker.one_of(&entries, &rivals)?;
    }
    if place == "area"
        && ["count", "density", "rate"]
            .iter()
            .all(|key| entries.written(key).is_none())
    {
        return checker.fail(
            entries.span,
            "this spawn needs `count`, `density` or `rate`",
            "add `count: 100`",
        );
    }
    only_with(checker, &entries, "rate", &["arrivals"])?;
    let (mut points, mut times) = (
        entries
            .optional::<Vec<(Point, Span)>>("at")
            .unwrap_or_default(),
        None,
    );
    if let Some((name, span)) = entries.optional::<(Rc<str>, Span)>("from") {
        let ((rows, doubt), file) = checker.context.read_with(&name, span, table::read)?;
        if let Some(doubt) = doubt {
            checker.warn(
                doubt.at.map_or(span, |at| Span::new(file, at)),
                doubt.message,
                doubt.hint,
            );
        }
        times = Some(rows.iter().map(|row| row.time).collect());
        points = rows
            .into_iter()
            .map(|row| (row.point, Span::new(file, row.row)))
            .collect();
    }
    if place == "at" && points.is_empty() {
        return checker.fail(
            entries.span_of("at"),
            "this list has no points",
            "write `at: [(2, 3)]`",
        );
    }
    Ok(Request {
        name,
        entries,
        place,
        points,
        times,
        start,
        until,
        members: Vec::new(),
        plan: None,
        target: None,
    })
}

impl Request<'_> {
    /// Settles what its people do. Gives each of their types, with their plan or their goal.
    pub(super) fn start_on(
        &mut self,
        checker: &Checker,
        behaviour: &mut Behaviour,
        groups: &Table<GroupId, Group>,
    ) -> Vec<(AgentTypeId, Option<RoutineId>, Option<Target>)> {
        let entries = &self.entries;
        let (plan, goal) = (entries.optional("plan"), entries.optional::<Target>("goal"));
        self.members = match entries.optional::<GroupId>("group") {
            Some(group) => groups[group].members.clone(),
            None => vec![entries.optional("agent").unwrap_or_default()],
        };
        self.plan = plan.or_else(|| {
            Some(
                behaviour
                    .coder
                    .errand(checker, goal.clone()?, entries.span_of("goal")),
            )
        });
        self.target = goal
            .clone()
            .or_else(|| behaviour.goals_of(self.members[0], plan?));
        self.members
            .iter()
            .map(|&agent| (agent, plan, goal.clone()))
            .collect()
    }

    /// How many people or groups at most, and when. `usable` is the area that a density applies to.
    fn schedule(&self, duration: f64, usable: f64) -> (f64, Timing) {
        let entries = &self.entries;
        let count: Option<f64> = entries.optional("count").or(entries
            .optional::<f64>("density")
            .map(|d| (d * usable / self.members.len() as f64).round()));
        if let Some(times) = &self.times {
            let due = times
                .iter()
                .filter(|&time| self.until.is_none_or(|until| self.start + time < until))
                .count();
            return (due as f64, Timing::Listed(times.clone()));
        }
        let Some(rate) = entries.optional::<f64>("rate") else {
            let count = count.unwrap_or(self.points.len() as f64);
            return (
                count,
                Timing::Every(
                    self.until
                        .map_or(0.0, |until| (until - self.start) / count.max(1.0)),
                ),
            );
        };
        // With a count and no end, those who have not come by the time limit are still due then.
        let end = self.until.unwrap_or(if count.is_some() {
            f64::INFINITY
        } else {
            duration
        });
        let length = (end - self.start).max(0.0);
        let (most, timing) = match entries.get("arrivals") {
            "poisson" => (
                rate * length + 10.0 * (rate * length).sqrt() + 20.0,
                Timing::Poisson { rate, length },
            ),
            _ => (
                (rate * length - 1e-6).ceil().max(0.0),
                Timing::Every(1.0 / rate),
            ),
        };
        (count.map_or(most, |count| count.min(most)), timing)
    }

    fn amount_span(&self) -> Span {
        ["count", "density", "rate"]
            .iter()
            .find_map(|key| self.entries.written(key))
            .unwrap_or(self.entries.span)
    }

    /// Depends on what tells this spawn from others, and not on its position in the script or on any `param`.
    fn key(&self, checker: &Checker, seen: &mut HashMap<String, u32>) -> u64 {
        let text = |key: &str| {
            self.entries
                .written(key)
                .map_or("", |span| checker.context.sources.slice(span))
        };
        // How a file is called or spelled must not count.
        let place = if self.place == "from" {
            "from"
        } else {
            text(self.place)
        };
        let who = if self.entries.written("group").is_some() {
            "group"
        } else {
            "agent"
        };
        let words = [
            self.name,
            text(who),
            text("map"),
            place,
            text("goal"),
            text("plan"),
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

pub(super) fn lower(
    checker: &mut Checker,
    floors: &Table<MapId, Floor>,
    bundle: &Bundle,
    requests: &[Request],
) -> Checked<Vec<Spawn>> {
    let duration = bundle.scenario.duration;
    let mut seen = HashMap::new();
    let mut total = 0.0;
    let lowered = all(requests.iter().map(|request| {
        let entries = &request.entries;
        let width = |&agent: &AgentTypeId| bundle.scenario.agents[agent].largest_radius;
        let agent = request
            .members
            .iter()
            .copied()
            .max_by(|a, b| width(a).total_cmp(&width(b)))
            .unwrap_or_default();
        let (map, target) = (map_of(entries), request.target.clone());
        let access = Access {
            bundle,
            map,
            agent,
            target,
            target_span: entries.written("plan").unwrap_or(entries.span_of("goal")),
        };
        let (placement, usable) = if request.place == "area" {
            let outline = walkable_part(checker, floors, entries, "this spawn")?;
            let usable = Usable::new(checker, &access, &outline, entries.span_of("area"))?;
            (usable.placement(outline), Some(usable))
        } else {
            let points = request
                .points
                .iter()
                .map(|&(point, span)| access.stand_at(checker, point, span));
            (Placement::Points(points.collect::<Checked<_>>()?), None)
        };
        let (count, timing) =
            request.schedule(duration, usable.as_ref().map_or(0.0, |usable| usable.area));
        total += count * request.members.len() as f64;
        if total > f64::from(MAX_AGENTS) {
            let message = format!("this makes {total:.0} people in all; the limit is {MAX_AGENTS}");
            total = 0.0;
            return checker.fail(
                request.amount_span(),
                message,
                "lower it, or end a `rate` with `until`",
            );
        }
        if count == 0.0 && entries.written("density").is_some() {
            checker.warn(
                request.amount_span(),
                "this density gives nobody in so small an area",
                "use `count`",
            );
        }
        if request.start >= duration {
            checker.warn(
                entries.span_of("start"),
                "this spawn starts after the run has ended",
                "raise the scenario's `duration`",
            );
        }
        let (key, start, delay) = (
            request.key(checker, &mut seen),
            request.start,
            entries.get("delay"),
        );
        let (heading, plan, target) = (
            entries.optional("heading"),
            request.plan,
            access.target.clone(),
        );
        let endless = entries.written("rate").is_some()
            && entries.written("count").is_none()
            && request.until.is_none();
        let spawn = Spawn {
            name: request.name.to_owned(),
            key,
            map,
            agent,
            group: entries.optional("group"),
            count: count as u32,
            endless,
            start,
            timing,
            placement,
            delay,
            heading,
            plan,
            target,
        };
        Ok((
            spawn,
            usable.map(|usable| (access, usable, request.amount_span())),
        ))
    }))?;
    let (mut spawns, areas): (Vec<Spawn>, Vec<_>) = lowered.into_iter().unzip();
    super::packing::fit(checker, &mut spawns, &areas)?;
    Ok(spawns)
}
