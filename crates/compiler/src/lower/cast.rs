//! Who a spawn's people are, what each sets out to do, and where each can stand.

use super::behaviour::{Behaviour, Start};
use super::classes::Limits;
use super::crowd::{Access, Usable};
use super::exits::Party;
use super::hindrances::Place;
use super::packing::Ground;
use super::roster::Roster;
use super::sizes::slots_taken;
use super::spread::Spread;
use crate::check::Checker;
use crate::context::Checked;
use crate::region::Point;
use crate::value::{Spanned, Weighted};
use std::collections::{BTreeMap, BTreeSet};
use throng_bundle::{
    AgentTypeId, Bundle, CellRun, MapId, Placement, RoutineId, Spawn, SpawnArea, Target, Variety,
};
use throng_layers::{Outline, Vec2};
use throng_syntax::Span;

/// What some people set out to do: a plan, a walk to a goal, or neither.
pub(super) struct Errand {
    pub plan: Option<RoutineId>,
    pub goal: Option<Target>,
    pub span: Span,
}

/// A type on an errand, which is given by its position.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Role {
    agent: AgentTypeId,
    errand: usize,
}

pub(super) struct Cast {
    /// For a group, its widest member.
    pub agents: Spread<AgentTypeId>,
    /// The types of a group's members, each once.
    members: BTreeSet<AgentTypeId>,
    pub maps: Spread<MapId>,
    /// Positions in `errands`.
    tasks: Spread<usize>,
    errands: Vec<Errand>,
    /// For each errand, the routine of its plan or the one that its goal is short for.
    routines: Vec<Option<RoutineId>>,
    /// The goals that must be in reach of the places of each role.
    targets: BTreeMap<Role, Option<Target>>,
}

/// A spawn's places, and what the run needs to fill them.
pub(super) struct Places<'a> {
    pub placement: Placement,
    pub agent: AgentTypeId,
    pub target: Option<Target>,
    /// What a density applies to, in square metres.
    pub usable_area: f64,
    pub ground: Option<Ground<'a>>,
}

impl Cast {
    pub(super) fn new(
        agents: Spread<AgentTypeId>,
        map: MapId,
        errands: Vec<Weighted<Errand>>,
    ) -> Cast {
        let task = |(option, errand): (usize, &Weighted<Errand>)| Weighted {
            option,
            share: errand.share,
        };
        Cast {
            agents,
            members: BTreeSet::new(),
            maps: Spread::one(map),
            tasks: Spread::Shares(errands.iter().enumerate().map(task).collect()),
            errands: errands.into_iter().map(|errand| errand.option).collect(),
            routines: Vec::new(),
            targets: BTreeMap::new(),
        }
    }

    /// Takes what the columns of a file say. A blank cell leaves the spawn's default.
    pub(super) fn follow(&mut self, checker: &mut Checker, roster: &Roster) -> Checked<()> {
        if let Some(agents) = &roster.agents {
            self.agents = Spread::Rows(agents.or(self.agents.first()));
        }
        if let Some(maps) = &roster.maps {
            self.maps = Spread::Rows(maps.or(self.maps.first()));
        }
        if roster.goals.is_none() && roster.plans.is_none() {
            return Ok(());
        }
        let first_goal = self.errands.len();
        let goals = roster.goals.iter().flat_map(|goals| &goals.values);
        self.errands.extend(goals.map(|goal| Errand {
            plan: None,
            goal: Some(goal.value.clone()),
            span: goal.span,
        }));
        let first_plan = self.errands.len();
        let plans = roster.plans.iter().flat_map(|plans| &plans.values);
        self.errands.extend(plans.map(|plan| Errand {
            plan: Some(plan.value),
            goal: None,
            span: plan.span,
        }));
        let mut tasks = Vec::new();
        for (row, point) in roster.points.iter().enumerate() {
            let goal = roster.goals.as_ref().and_then(|goals| goals.picks[row]);
            let plan = roster.plans.as_ref().and_then(|plans| plans.picks[row]);
            tasks.push(match (goal, plan) {
                (Some(goal), None) => first_goal + goal,
                (None, Some(plan)) => first_plan + plan,
                (None, None) => 0,
                (Some(_), Some(_)) => {
                    return checker.fail(
                        point.span,
                        "this row has both a `goal` and a `plan`",
                        "leave one of them blank",
                    );
                }
            });
        }
        if let Some(row) = tasks.iter().position(|&task| task == 0) {
            let hint = "fill it in; with nothing to do, they only stand";
            checker.warn(
                roster.points[row].span,
                "this row has no `goal` or `plan`",
                hint,
            );
        }
        self.tasks = Spread::Rows(tasks);
        Ok(())
    }

    fn roles_at(&self, point: usize) -> impl Iterator<Item = Role> {
        self.agents.at(point).into_iter().flat_map(move |agent| {
            self.tasks
                .at(point)
                .into_iter()
                .map(move |errand| Role { agent, errand })
        })
    }

    /// Compiles the errands, and gives all that the people of so many points are set to do.
    /// `group` holds the members' types if they come in groups.
    pub(super) fn start_on(
        &mut self,
        checker: &Checker,
        behaviour: &mut Behaviour,
        points: usize,
        group: Option<&[AgentTypeId]>,
    ) -> Vec<Start> {
        let radius = |&agent: &AgentTypeId| behaviour.agents[agent].largest_radius;
        let members = group.into_iter().flatten().copied();
        self.members = members.clone().collect();
        if let Some(widest) = members.max_by(|a, b| radius(a).total_cmp(&radius(b))) {
            self.agents = Spread::one(widest);
        }
        for Errand { plan, goal, span } in &self.errands {
            let walk = |goal| behaviour.output.coder.errand(checker, goal, *span);
            self.routines.push(plan.or(goal.clone().map(walk)));
        }
        let roles: BTreeSet<Role> = (0..points.max(1))
            .flat_map(|point| self.roles_at(point))
            .collect();
        let mut starts = Vec::new();
        for role in roles {
            let Errand { plan, goal, .. } = &self.errands[role.errand];
            let members = group.unwrap_or(std::slice::from_ref(&role.agent));
            let target = plan.map_or(goal.clone(), |plan| behaviour.goals_of(members[0], plan));
            self.targets.insert(role, target);
            starts.extend(members.iter().map(|&agent| Start {
                agent,
                plan: *plan,
                goal: goal.clone(),
            }));
        }
        starts
    }

    /// The routine of those who get no other.
    pub(super) fn routine(&self) -> Option<RoutineId> {
        self.routines[self.tasks.first()]
    }

    /// The shares are met exactly among the first `count` arrivals.
    pub(super) fn variety(&self, count: u32) -> Variety {
        Variety {
            agents: self.agents.pick(count, |agent| agent),
            plans: self.tasks.pick(count, |errand| self.routines[errand]),
            maps: self.maps.pick(count, |map| map),
            ..Variety::default()
        }
    }

    /// What decides where people of one type can stand, whichever of these errands they get.
    fn access<'a>(
        &self,
        bundle: &'a Bundle,
        map: MapId,
        agent: AgentTypeId,
        errands: &[usize],
    ) -> Access<'a> {
        let target_of = |&errand: &usize| self.targets[&Role { agent, errand }].clone();
        let mut targets: Vec<Target> = errands.iter().filter_map(target_of).collect();
        let target = match targets.len() {
            0 | 1 => targets.pop(),
            _ => Some(Target::Choice(
                targets.into_iter().map(|target| (target, 1.0)).collect(),
            )),
        };
        Access {
            bundle,
            map,
            agent,
            target,
            target_span: self.errands[errands[0]].span,
            is_one_of_several: matches!(self.agents, Spread::Rows(_)) || self.agents.is_varied(),
        }
    }

    /// The same for each member of a group who cannot use all that its widest can.
    fn of_members<'a>(&self, widest: &Access<'a>) -> Vec<Access<'a>> {
        let scenario = &widest.bundle.scenario;
        let building = scenario.maps[widest.map].building;
        let limits = |agent| Limits::of(scenario, building, agent, widest.radius());
        let of_member = |&agent: &AgentTypeId| Access {
            agent,
            target: widest.target.clone(),
            is_one_of_several: true,
            ..*widest
        };
        let members = self.members.iter();
        members
            .filter(|&&agent| !limits(agent).are_within(&limits(widest.agent)))
            .map(of_member)
            .collect()
    }

    /// Its people, once they have their places.
    pub(super) fn party(&self, bundle: &Bundle, spawn: &Spawn) -> Party {
        let at = |(index, &point): (usize, &Vec2)| Place {
            map: self.maps.at(index)[0],
            point,
        };
        let starts = match &spawn.placement {
            Placement::Points(points) => points.iter().enumerate().map(at).collect(),
            Placement::Area(area) => starts_in(bundle, spawn, area),
        };
        let targets = self.targets.values().flatten();
        Party {
            agents: spawn.agents(),
            starts,
            goals: targets.flat_map(Target::goals).collect(),
        }
    }

    /// The goals that the run keeps in reach when it looks for a place. They must suit everyone.
    fn common_target(&self, bundle: &Bundle) -> Option<Target> {
        if matches!(self.tasks, Spread::Rows(_)) && self.tasks.is_varied() {
            return None;
        }
        let agents: BTreeSet<AgentTypeId> = self.targets.keys().map(|role| role.agent).collect();
        let target_of = |agent| {
            self.access(bundle, self.maps.first(), agent, &self.tasks.at(0))
                .target
        };
        agents
            .into_iter()
            .map(target_of)
            .min_by_key(|target| target.as_ref().map(|target| target.goals().len()))?
    }

    /// Checks each point for everyone who may start there. The widest decides how far from a wall
    /// it is moved.
    pub(super) fn at_points<'a>(
        &self,
        checker: &mut Checker,
        bundle: &'a Bundle,
        points: &[Spanned<Point>],
    ) -> Checked<Places<'a>> {
        let mixed =
            matches!(self.agents, Spread::Shares(_)).then(|| builds(bundle, self.agents.at(0)));
        let mut place = |(index, point): (usize, &Spanned<Point>)| {
            let map = self.maps.at(index)[0];
            let mut place = Vec2::ZERO;
            for agent in mixed.clone().unwrap_or_else(|| self.agents.at(index)) {
                let access = self.access(bundle, map, agent, &self.tasks.at(index));
                place = access.stand_at(checker, point.value, point.span)?;
                for member in self.of_members(&access) {
                    member.stand_at(checker, point.value, point.span)?;
                }
            }
            Ok(place)
        };
        Ok(Places {
            placement: Placement::Points(
                points
                    .iter()
                    .enumerate()
                    .map(&mut place)
                    .collect::<Checked<_>>()?,
            ),
            agent: self.agents.first(),
            target: self.common_target(bundle),
            usable_area: 0.0,
            ground: None,
        })
    }

    /// Each type uses as much of the area as it can. `amount` is where the author says how many
    /// come.
    pub(super) fn in_area<'a>(
        &self,
        checker: &mut Checker,
        bundle: &'a Bundle,
        area: Spanned<Outline>,
        amount: Span,
    ) -> Checked<Places<'a>> {
        let builds = builds(bundle, self.agents.at(0));
        let has_several = builds.len() > 1;
        let mut grounds = Vec::new();
        for agent in builds {
            let access = Access {
                is_one_of_several: has_several,
                ..self.access(bundle, self.maps.first(), agent, &self.tasks.at(0))
            };
            let usable = Usable::new(checker, &access, &area.value, area.span)?;
            for member in self.of_members(&access) {
                Usable::new(checker, &member, &area.value, area.span)?;
            }
            grounds.push(Ground {
                slots_each: self.slots_each(&access),
                access,
                usable,
                span: amount,
            });
        }
        let narrowest = &grounds[0].usable;
        let largest = grounds
            .iter()
            .map(|ground| &ground.usable)
            .fold(
                narrowest,
                |best, other| if other.area > best.area { other } else { best },
            );
        let placement = largest.placement(area.value);
        let usable_area = largest.area;
        // A dense crowd stands on the lattice of the type that leaves room for the most.
        let room = |ground: &Ground| {
            ground.usable.area / ground.slots_each / f64::from(ground.access.radius()).powi(2)
        };
        let ground = grounds
            .into_iter()
            .max_by(|a, b| room(a).total_cmp(&room(b)));
        Ok(Places {
            placement,
            agent: ground
                .as_ref()
                .map_or(self.agents.first(), |ground| ground.access.agent),
            target: self.common_target(bundle),
            usable_area,
            ground,
        })
    }

    /// How many places of one type's lattice a person of the mix takes on average. A wider body
    /// spoils all those that it would touch.
    fn slots_each(&self, lattice: &Access) -> f64 {
        let Spread::Shares(shares) = &self.agents else {
            return 1.0;
        };
        let own = f64::from(lattice.radius());
        let extra = |each: &Weighted<AgentTypeId>| {
            let radius = f64::from(lattice.radius_of(each.option));
            if lattice.snaps_to_cells() {
                return 0.0;
            }
            each.share * (slots_taken(radius, own) - 1.0)
        };
        1.0 + shares.iter().map(extra).sum::<f64>()
    }
}

/// For each run of a spawn's cells, the first on which a body fits.
fn starts_in(bundle: &Bundle, spawn: &Spawn, area: &SpawnArea) -> Vec<Place> {
    let terrain = &bundle.terrains[spawn.map];
    let radius = bundle.scenario.agents[spawn.agent].largest_radius;
    let mut starts = Vec::new();
    let mut before = 0;
    for run in &area.runs {
        let cells = (before..run.total).map(|number| CellRun::cell(&area.runs, number));
        let mut centres = cells.map(|cell| terrain.grid.centre(cell));
        let point = centres.find(|&centre| terrain.fits(centre, radius));
        let map = spawn.map;
        starts.extend(point.map(|point| Place { map, point }));
        before = run.total;
    }
    starts
}

/// One of these types for each combination of size and routes, the narrowest first.
fn builds(bundle: &Bundle, mut agents: Vec<AgentTypeId>) -> Vec<AgentTypeId> {
    let scenario = &bundle.scenario;
    let radius = |agent: AgentTypeId| scenario.agents[agent].largest_radius;
    agents.sort_by(|&a, &b| radius(a).total_cmp(&radius(b)));
    agents.dedup_by(|a, b| {
        radius(*a) == radius(*b)
            && scenario
                .goals
                .iter()
                .all(|goal| goal.routes[*a] == goal.routes[*b])
    });
    agents
}
