//! Who is near to one person, and how soon they would come too close: the paper's equations 1 and
//! 2.

use crate::column::{Column, Row};
use crate::movement::continuous::posture::{CONFRONTING, SHOVE_SPEED};
use crate::movement::continuous::turns::OPPOSED;
use crate::movement::continuous::view::{Appearance, Scene};
use crate::people::{Aim, Body};
use serde::{Deserialize, Serialize};
use throng_bundle::PriorityModel;
use throng_layers::{Rect, Segment, Vec2};

/// How far off others are seen, in metres.
const SIGHT: f32 = 4.0;
/// How many people and walls count.
const MOST_NEIGHBOURS: usize = 12;
const MOST_WALLS: usize = 4;
/// The space that even the impatient leave, in metres.
const MARGIN: f32 = 0.03;
/// The rate at which an overlap is undone.
const YIELD: f32 = 3.0;

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Priority {
    /// From 0 to 3. It rises while they are held up, and lets them come closer to others.
    pub(super) impatience: f32,
}

/// The crowd with the velocities that have been settled so far.
pub(super) struct Traffic<'a> {
    pub scene: &'a Scene<'a>,
    pub bodies: &'a Column<Body>,
    pub states: &'a Column<Priority>,
    pub velocities: &'a Column<Vec2>,
}

/// The distances between centres that one person keeps to another.
#[derive(Clone, Copy)]
pub(super) struct Berth {
    /// The paper's critical distance.
    pub comfort: f32,
    pub contact: f32,
    /// The two go the same way.
    pub is_fellow: bool,
}

/// A wall, and the distance that a person keeps from it.
#[derive(Clone, Copy)]
pub(super) struct NearWall {
    pub wall: Segment,
    pub keep: f32,
}

/// The share of the contact distance that the impatient save toward those behind them.
const SQUEEZE: f32 = 0.6;

impl Traffic<'_> {
    pub(super) fn model(&self) -> &PriorityModel {
        &self.scene.world.bundle.scenario.models.priority
    }

    pub(super) fn appearance(&self, row: Row) -> &Appearance {
        &self.scene.view.appearances[row]
    }

    /// Those who are held up come closer. They slim toward anyone they squeeze past, and in the end
    /// toward those who follow them, so that whoever is in front can always move.
    pub(super) fn berth(&self, own: Row, other: Row) -> Berth {
        let squeeze = self.appearance(own).stance();
        let impatience = self.states[own].impatience;
        let desired = self.appearance(own).desired();
        let theirs = self.appearance(other).desired();
        let offset = self.appearance(other).place() - self.bodies[own].position;
        let is_fellow = theirs != Vec2::ZERO && desired.dot(theirs) >= OPPOSED;
        let is_behind = offset.dot(desired + theirs) < 0.0;
        let slimming = match is_fellow {
            true if is_behind => SQUEEZE * (impatience - 2.0).max(0.0),
            true => (squeeze - 0.9).max(0.0) * 10.0,
            false => self.appearance(other).stance().max(squeeze),
        };
        let touch = self.bodies[own].radius + self.bodies[other].radius;
        let contact = (touch + MARGIN) * (1.0 - slimming);
        let at_ease = touch * self.model().comfort / 2.0;
        let is_eager =
            impatience >= 1.0 || matches!(self.scene.wants.intents[own].aim, Aim::Toward(_));
        let comfort = if is_eager {
            contact
        } else {
            at_ease + (contact - at_ease) * impatience
        };
        Berth {
            comfort,
            contact,
            is_fellow,
        }
    }

    /// The nearest walls that a person could come to within the look-ahead. They keep less than
    /// their radius from one where the route itself comes nearer, as in a tight door or at a goal.
    pub(super) fn find_walls(&self, row: Row, walls: &mut Vec<NearWall>) {
        let world = self.scene.world;
        let body = &self.bodies[row];
        let terrain = world.terrain(body.map);
        let p = body.position;
        let reach = self.velocities[row].length() * self.model().look_ahead;
        let range = reach + body.radius;
        let is_any_near = terrain.clear_for(p) < range;
        let fixed = terrain
            .walls()
            .near(Rect::around(p, range))
            .take_while(|_| is_any_near);
        let doors = world
            .areas_shut_to(self.scene.wants.person(row, body), range)
            .flat_map(|area| area.edges().all())
            .map(|edge| Segment::new(edge.b, edge.a));
        let way = Segment::new(p, p + self.appearance(row).desired() * reach);
        let distance = |wall: Segment| wall.nearest(p).distance(p);
        walls.clear();
        for wall in fixed.chain(doors) {
            let is_new = walls.iter().all(|known| known.wall != wall);
            if is_new && wall.side(p) > 0.0 && distance(wall) < range {
                let keep = body.radius.min(wall.distance_to(way)) - 0.01;
                walls.extend((keep > 0.0).then_some(NearWall { wall, keep }));
            }
        }
        walls.sort_by(|a, b| distance(a.wall).total_cmp(&distance(b.wall)));
        walls.truncate(MOST_WALLS);
    }

    /// How two people will pass if both keep their velocities.
    fn approach(&self, own: Row, other: Row) -> Approach {
        let offset = self.appearance(other).place() - self.bodies[own].position;
        let velocity = self.velocities[other] - self.velocities[own];
        let time = -offset.dot(velocity) / (velocity.length_squared() + 1e-6);
        let closest = (offset + velocity * time.clamp(0.0, self.model().horizon)).length();
        Approach {
            offset,
            time,
            closest,
        }
    }
}

struct Approach {
    /// Where the other is now.
    offset: Vec2,
    /// When they are closest. It may be negative.
    time: f32,
    /// Their distance then, or at the horizon.
    closest: f32,
}

/// Room for the people and the walls that one person looks at.
#[derive(Default)]
pub(super) struct Buffers {
    /// Each with the bits of a positive number by which the more pressing sort first.
    seen: Vec<(u32, Row)>,
    walls: Vec<NearWall>,
}

/// What one person sees coming.
#[derive(Clone, Copy, Default)]
pub(super) struct Outlook {
    neighbours: [Row; MOST_NEIGHBOURS],
    count: usize,
    /// The least time to anything critical.
    pub time: Option<f32>,
    /// Who that is, unless it is a wall.
    pub partner: Option<Row>,
    pub confronted: bool,
    /// The velocity with which overlapping bodies part.
    pub shove: Vec2,
}

impl Outlook {
    pub(super) fn neighbours(&self) -> impl Iterator<Item = Row> {
        self.neighbours[..self.count].iter().copied()
    }

    pub(super) fn take(traffic: &Traffic, row: Row, buffers: &mut Buffers) -> Outlook {
        let world = traffic.scene.world;
        let body = &traffic.bodies[row];
        let p = body.position;
        let walks = traffic.appearance(row).desired() != Vec2::ZERO;
        let mut outlook = Outlook::default();
        if !body.is_here() || (traffic.scene.wants.intents[row].aim == Aim::Hold && !walks) {
            return outlook;
        }

        let sight = if walks { SIGHT } else { 1.0 };
        let seen = &mut buffers.seen;
        seen.clear();
        for other in world.cells.within(body.map, Rect::around(p, sight)) {
            let offset = traffic.appearance(other).place() - p;
            if other != row && offset.length_squared() < sight * sight {
                let rank = traffic.approach(row, other).closest + offset.length();
                seen.push((rank.to_bits(), other));
            }
        }
        seen.sort_unstable();
        seen.dedup();
        let in_sight = |&other: &Row| world.in_sight(body.map, p, traffic.bodies[other].position);
        for other in seen
            .iter()
            .map(|seen| seen.1)
            .filter(in_sight)
            .take(MOST_NEIGHBOURS)
        {
            outlook.add_neighbour(traffic, row, other);
        }
        outlook.shove = outlook.shove * (SHOVE_SPEED / outlook.shove.length().max(SHOVE_SPEED));
        if walks {
            outlook.add_walls(traffic, row, &mut buffers.walls);
        }
        outlook
    }

    fn add_neighbour(&mut self, traffic: &Traffic, row: Row, other: Row) {
        self.neighbours[self.count] = other;
        self.count += 1;
        let desired = traffic.appearance(row).desired();
        let berth = traffic.berth(row, other);
        let Approach {
            offset,
            time,
            closest,
        } = traffic.approach(row, other);
        if desired != Vec2::ZERO && time >= 0.0 && closest <= berth.comfort {
            self.note_critical(time.abs(), Some(other));
        }
        let touch = traffic.bodies[row].radius + traffic.bodies[other].radius;
        self.confronted |= !berth.is_fellow
            && offset.dot(desired) > 0.0
            && offset.cross(desired).abs() < 1.2 * touch
            && offset.length() < touch + CONFRONTING;
        // Two on the very same spot part in the order of their rows.
        let away = -offset.unit_or(Vec2::new(if other > row { 1.0 } else { -1.0 }, 0.0));
        self.shove += away * (YIELD * (berth.contact - MARGIN - offset.length()).max(0.0));
    }

    fn add_walls(&mut self, traffic: &Traffic, row: Row, walls: &mut Vec<NearWall>) {
        let model = traffic.model();
        let p = traffic.bodies[row].position;
        let velocity = traffic.velocities[row];
        traffic.find_walls(row, walls);
        // Relaxing takes a walker no further along their present velocity than this.
        let way = Segment::new(p, p + velocity * model.relaxation.min(model.look_ahead));
        for near in walls
            .iter()
            .filter(|near| near.wall.distance_to(way) < near.keep)
        {
            let time = near.wall.nearest(p).distance(p) / velocity.length().max(0.01);
            self.note_critical(time, None);
        }
    }

    fn note_critical(&mut self, time: f32, partner: Option<Row>) {
        if self.time.is_none_or(|least| time < least) {
            self.time = Some(time);
            self.partner = partner;
        }
    }
}
