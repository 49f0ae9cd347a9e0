//! Who is near to one person, and how soon they would come too close: the paper's equations 1 and 2.

use crate::body::{Body, Intent};
use crate::movement::continuous::Scene;
use crate::movement::squeezing::{CONFRONTING, OPPOSED, SHOVE_SPEED, SQUEEZE};
use throng_layers::{Rect, Segment, Vec2};

/// How far off others are seen, in metres, and how many of them count.
const SIGHT: f32 = 4.0;
const MOST_NEIGHBOURS: usize = 12;
const MOST_WALLS: usize = 4;
/// The space that even the impatient leave, in metres.
const MARGIN: f32 = 0.03;
/// The rate at which an overlap is undone.
const YIELD: f32 = 3.0;

#[derive(Clone, Copy, Default)]
pub(super) struct Outlook {
    neighbours: [u32; MOST_NEIGHBOURS],
    count: usize,
    /// The least time to anything critical, and who that is unless it is a wall.
    pub time: Option<f32>,
    pub partner: Option<usize>,
    pub confronted: bool,
    /// The velocity with which overlapping bodies part.
    pub shove: Vec2,
}

/// The distances between centres that one person keeps to another.
#[derive(Clone, Copy)]
pub(super) struct Berth {
    /// The paper's critical distance.
    pub comfort: f32,
    pub contact: f32,
    pub is_fellow: bool,
}

impl Berth {
    /// Those who are held up come closer. They slim toward anyone they squeeze past, and in the end toward those who
    /// follow them, so that whoever is in front can always move.
    pub(super) fn between(scene: &Scene, bodies: &[Body], own: usize, other: usize) -> Berth {
        let (crowd, [a, b]) = (scene.snapshot, [&bodies[own], &bodies[other]]);
        let (wish, theirs) = (crowd.wish(own), crowd.wish(other));
        let is_fellow = theirs != Vec2::ZERO && wish.dot(theirs) >= OPPOSED;
        let follows = (crowd.place(other) - a.position).dot(wish + theirs) < 0.0;
        let slim = match is_fellow {
            true if follows => SQUEEZE * (a.gait[1] - 2.0).max(0.0),
            true => (a.gait[0] - 0.9).max(0.0) * 10.0,
            false => crowd.stance(other).max(a.gait[0]),
        };
        let contact = (a.radius + b.radius + MARGIN) * (1.0 - slim);
        let comfort = (a.radius + b.radius) * scene.bundle.scenario.models.priority.comfort / 2.0;
        let is_eager = a.gait[1] >= 1.0 || matches!(a.intent, Intent::Toward(_));
        Berth {
            comfort: if is_eager {
                contact
            } else {
                comfort + (contact - comfort) * a.gait[1]
            },
            contact,
            is_fellow,
        }
    }
}

/// Room for the people and the walls that one body looks at.
type Scratch = (Vec<(u32, u32)>, Vec<(Segment, f32)>);

/// The time of the closest approach, which may be negative, and the distance then or at the horizon.
fn approach(offset: Vec2, velocity: Vec2, horizon: f32) -> (f32, f32) {
    let time = -offset.dot(velocity) / (velocity.length_squared() + 1e-6);
    (
        time,
        (offset + velocity * time.clamp(0.0, horizon)).length(),
    )
}

/// The nearest walls that a body could come to within `reach`, each with the distance to keep from it. That is less
/// than the radius where the route itself comes nearer, as it does in a tight door or at a goal.
pub(super) fn walls_of(
    scene: &Scene,
    body: &Body,
    wish: Vec2,
    reach: f32,
    walls: &mut Vec<(Segment, f32)>,
) {
    let (terrain, p, range) = (
        &scene.bundle.terrains.raw[body.map as usize],
        body.position,
        reach + body.radius,
    );
    walls.clear();
    let own = terrain
        .walls()
        .near(Rect::around(p, range))
        .take_while(|_| terrain.clear_for(p) < range);
    let doors = scene
        .surroundings
        .shut_to(scene.bundle, body, range)
        .flat_map(|door| door.area.edges().all());
    let way = Segment::new(p, p + wish * reach);
    for wall in own.chain(doors.map(|edge| Segment::new(edge.b, edge.a))) {
        let is_new = walls.iter().all(|known| known.0 != wall);
        if is_new && wall.side(p) > 0.0 && wall.nearest(p).distance(p) < range {
            let keep = body.radius.min(wall.distance_to(way)) - 0.01;
            walls.extend((keep > 0.0).then_some((wall, keep)));
        }
    }
    walls.sort_by(|a, b| {
        a.0.nearest(p)
            .distance(p)
            .total_cmp(&b.0.nearest(p).distance(p))
    });
    walls.truncate(MOST_WALLS);
}

impl Outlook {
    pub(super) fn neighbours(&self) -> impl Iterator<Item = usize> {
        self.neighbours[..self.count]
            .iter()
            .map(|&index| index as usize)
    }

    pub(super) fn take(
        scene: &Scene,
        bodies: &[Body],
        velocities: &[Vec2],
        index: usize,
        (seen, walls): &mut Scratch,
    ) -> Outlook {
        let (body, crowd, model) = (
            &bodies[index],
            scene.snapshot,
            &scene.bundle.scenario.models.priority,
        );
        let (p, wish, velocity) = (body.position, crowd.wish(index), velocities[index]);
        let mut outlook = Outlook::default();
        if !body.is_here() || (body.intent == Intent::Hold && wish == Vec2::ZERO) {
            return outlook;
        }
        let sight = if wish == Vec2::ZERO { 1.0 } else { SIGHT };
        seen.clear();
        for other in scene
            .cells
            .within(body.map, Rect::around(p, sight))
            .filter(|&other| other != index)
        {
            let offset = crowd.place(other) - p;
            if offset.length_squared() < sight * sight {
                let (_, closest) = approach(offset, velocities[other] - velocity, model.horizon);
                seen.push(((closest + offset.length()).to_bits(), other as u32));
            }
        }
        seen.sort_unstable();
        seen.dedup();
        let in_sight = |&other: &usize| {
            scene
                .surroundings
                .in_sight(scene.bundle, body.map, p, bodies[other].position)
        };
        for other in seen
            .iter()
            .map(|seen| seen.1 as usize)
            .filter(in_sight)
            .take(MOST_NEIGHBOURS)
        {
            outlook.neighbours[outlook.count] = other as u32;
            outlook.count += 1;
            let (offset, berth) = (
                crowd.place(other) - p,
                Berth::between(scene, bodies, index, other),
            );
            let (time, closest) = approach(offset, velocities[other] - velocity, model.horizon);
            if wish != Vec2::ZERO
                && time >= 0.0
                && closest <= berth.comfort
                && outlook.time.is_none_or(|least| time < least)
            {
                (outlook.time, outlook.partner) = (Some(time.abs()), Some(other));
            }
            let touch = body.radius + bodies[other].radius;
            outlook.confronted |= !berth.is_fellow
                && offset.dot(wish) > 0.0
                && offset.cross(wish).abs() < 1.2 * touch
                && offset.length() < touch + CONFRONTING;
            // Two on the very same spot part in the order of the arrays.
            let away = -offset.unit_or(Vec2::new(if other > index { 1.0 } else { -1.0 }, 0.0));
            outlook.shove += away * (YIELD * (berth.contact - MARGIN - offset.length()).max(0.0));
        }
        outlook.shove = outlook.shove * (SHOVE_SPEED / outlook.shove.length().max(SHOVE_SPEED));
        if wish != Vec2::ZERO {
            walls_of(
                scene,
                body,
                wish,
                velocity.length() * model.look_ahead,
                walls,
            );
            // Relaxing takes a walker no further along its present velocity than this.
            let way = Segment::new(p, p + velocity * model.relaxation.min(model.look_ahead));
            for (wall, _) in walls
                .iter()
                .filter(|(wall, keep)| wall.distance_to(way) < *keep)
            {
                let time = wall.nearest(p).distance(p) / velocity.length().max(0.01);
                if outlook.time.is_none_or(|least| time < least) {
                    (outlook.time, outlook.partner) = (Some(time), None);
                }
            }
        }
        outlook
    }
}
