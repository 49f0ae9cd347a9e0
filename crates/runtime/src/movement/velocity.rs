//! `movement: velocity`, a first-order model in the family of Tordeux, Chraibi and Seyfried's collision-free speed
//! model. The manual's page on models gives the equations.
//!
//! A walker turns aside from the wished direction by a *veer*, and then walks as fast as the gap ahead allows. Three
//! rules keep that from locking. Of two who go the same way, exactly one is the *leader*, and only the follower keeps
//! a full time gap. Those who meet head on both step to the right. And one who is held up by anyone but a leader
//! *squeezes*, turning sideways until the two can pass.

use super::Scene;
use super::snapshot::LANES;
use super::walls::NearWalls;
use crate::body::Body;
use crate::cells::ROW;
use crate::random::mix;
use fearless_simd::{Simd, f32x8, prelude::*};
use throng_layers::Vec2;

pub(super) const SHOVE_SPEED: f32 = 0.6;
/// Neighbours are looked for within a cell's height of a point this far ahead, in metres.
const LOOK_AHEAD: f32 = 0.5;
const FAR: f32 = 1e3;

macro_rules! tune { ($($n:ident = $v:expr),*) => {
    #[allow(non_snake_case)] struct Tune { $($n: f32),* }
    static T: std::sync::LazyLock<Tune> = std::sync::LazyLock::new(|| Tune { $($n: std::env::var(concat!("T_", stringify!($n))).map_or($v, |s| s.parse().unwrap())),* });
}}
tune!(
    TIME_GAP = 0.7,
    SHORT_GAP = 0.3,
    LANE = 1.0,
    GLANCE = 0.1,
    REPEL = 1.0,
    REPEL_RANGE = 0.4,
    REAR = 0.3,
    DODGE = 1.5,
    OVERTAKE = 0.5,
    HORIZON = 1.5,
    BERTH = 1.4,
    KEEP_RIGHT = 0.1,
    WALL = 0.5,
    WALL_RANGE = 0.15,
    SWAY = 0.2,
    TURN_TIME = 0.3,
    MAX_VEER = 2.0,
    SQUEEZE = 0.75,
    SQUEEZE_TIME = 2.0,
    RELAX_TIME = 3.0,
    HELD = 0.25,
    YIELD = 4.0,
    RESIST = 1.5,
    OPPOSED = -0.3,
    CLOSE = 0.0
);

/// Eight neighbours as the speed rule needs them, kept from the pass that finds the direction.
pub(super) struct Blockers {
    x: [f32; LANES],
    y: [f32; LANES],
    /// The distance between centres at which the two touch; 0 for a lane that holds no neighbour.
    contact: [f32; LANES],
    /// The space between the two bodies.
    gap: [f32; LANES],
    /// One over the time gap that is kept to them; negative for a leader.
    haste: [f32; LANES],
}

/// What the neighbours add up to.
struct Urge {
    /// The tangent of the angle to turn left by.
    veer: f32,
    /// The velocity with which overlapping bodies part.
    shove: Vec2,
}

#[inline(always)]
pub(super) fn displacement<S: Simd>(
    simd: S,
    scene: &Scene,
    index: usize,
    body: &mut Body,
    walls: &NearWalls,
    blockers: &mut Vec<Blockers>,
) -> Vec2 {
    let t = &*T;
    let (wish, step) = (scene.snapshot.wish(index), scene.clock.step as f32);
    let [squeeze, veer] = body.gait;
    let urge = survey(simd, scene, index, body, walls, blockers);

    // The slower, the more restless: this breaks every tie that symmetry could keep up.
    let pace =
        Vec2::new(scene.snapshot.velocity_x[index], scene.snapshot.velocity_y[index]).length() / body.speed.max(0.01);
    let half_seconds = (f64::from(scene.clock.steps) * scene.clock.step * 2.0) as u64;
    let sway = mix(u64::from(body.salt), half_seconds) as i32 as f32 / i32::MAX as f32;
    let mut aim = urge.veer + t.SWAY * sway * (1.0 - pace).max(0.0);

    let wall = walls.nearest.map(|offset| (offset.unit_or(Vec2::ZERO), offset.length() - body.radius));
    if let Some((toward, gap)) = wall {
        let closeness = (1.0 - gap / t.WALL_RANGE).clamp(0.0, 1.0);
        aim -= t.WALL * closeness * closeness * wish.cross(toward);
    }
    let veer = veer + (aim.clamp(-t.MAX_VEER, t.MAX_VEER) - veer) * step / (t.TURN_TIME + step);
    let mut direction = (wish + wish.left() * veer).unit_or(Vec2::ZERO);
    if let Some((toward, gap)) = wall {
        // Walk along a wall and not into it, so that the gap is judged in the direction really taken.
        let excess = direction.dot(toward) - gap.max(0.0) / (0.2 * body.speed).max(0.05);
        if excess > 0.0 {
            let along = direction - toward * excess;
            direction = if along.dot(wish) > 0.05 { along.unit_or(wish) } else { wish };
        }
    }

    let (behind_leader, behind_other) = free_speeds(simd, direction, blockers);
    let speed = behind_leader.min(behind_other).clamp(0.0, body.speed);
    let held = behind_other < t.HELD * body.speed.min(1.0) && behind_other < behind_leader;
    let squeeze =
        squeeze + if held { step / t.SQUEEZE_TIME } else { -step / t.RELAX_TIME * (speed / body.speed.max(0.01)) };
    body.gait = [squeeze.clamp(0.0, 1.0), veer];
    if direction != Vec2::ZERO {
        body.facing = direction;
    }
    let shove = urge.shove.length();
    (direction * speed + urge.shove * (SHOVE_SPEED / shove.max(SHOVE_SPEED))) * step
}

/// The first pass over the neighbours: who they are to this walker, and which way they turn it.
#[inline(always)]
fn survey<S: Simd>(
    simd: S,
    scene: &Scene,
    index: usize,
    body: &Body,
    walls: &NearWalls,
    blockers: &mut Vec<Blockers>,
) -> Urge {
    let t = &*T;
    let all = |value: f32| f32x8::splat(simd, value);
    let (zero, one) = (all(0.0), all(1.0));
    let lanes = f32x8::load_array(simd, [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
    let (crowd, p, wish) = (scene.snapshot, body.position, scene.snapshot.wish(index));
    let ahead = wish * LOOK_AHEAD;
    let (mut veer, mut shove_x, mut shove_y) = (zero, zero, zero);
    blockers.clear();

    for slice in scene.cells.around(body.map, p + ahead) {
        let mut at = slice.start;
        while at < slice.end {
            let first = at;
            at += LANES;
            let load = |array: &[f32]| f32x8::from_slice(simd, &array[first..first + LANES]);
            let order = lanes + (first as isize - index as isize) as f32;
            let (x, y) = (load(&crowd.x) - p.x, load(&crowd.y) - p.y);
            let (off_x, off_y) = (x - ahead.x, y - ahead.y);
            let mut near = (off_x * off_x + off_y * off_y).simd_lt(ROW * ROW)
                & lanes.simd_lt((slice.end - first) as f32)
                & order.simd_ne(0.0);
            if !near.any_true() {
                continue;
            }
            for wall in &walls.screens {
                let (a, b, along) = (wall.a, wall.b, wall.along());
                let beyond = ((y - a.y) * along.x).simd_lt((x - a.x) * along.y);
                near &= !(beyond & (y * a.x).simd_ge(x * a.y) & (x * b.y).simd_ge(y * b.x));
            }
            // Two on the very same spot part in the order of the arrays.
            let x = (x * x + y * y).simd_lt(1e-8).select(all(1e-3).copysign(order), x);
            let distance = (x * x + y * y).sqrt();
            let inverse = one / distance;
            let (forward, left) = (x * wish.x + y * wish.y, y * wish.x - x * wish.y);

            let (their_x, their_y) = (load(&crowd.wish_x), load(&crowd.wish_y));
            let agreement = their_x * wish.x + their_y * wish.y;
            let opposed = agreement.simd_lt(t.OPPOSED);
            let fellow = !opposed & (their_x * their_x + their_y * their_y).simd_gt(0.5);
            // Measured along the sum of both wishes, so the two never both follow.
            let leader = fellow & (forward + x * their_x + y * their_y).simd_gt(0.0);
            let squeeze = load(&crowd.stance).max(body.gait[0]) * t.SQUEEZE;
            let contact = (load(&crowd.radius) + body.radius) * (one - fellow.select(squeeze * t.CLOSE, squeeze));
            let gap = distance - contact;

            let closeness = (one - gap * (1.0 / t.REPEL_RANGE)).max(zero).min(one);
            let attention = (forward * inverse + 1.0) * (0.5 * (1.0 - t.REAR)) + t.REAR;
            let repel = closeness * closeness * attention * left * inverse * t.REPEL;

            // Where they will be when this walker, unhindered, draws level with them.
            let (velocity_x, velocity_y) = (load(&crowd.velocity_x), load(&crowd.velocity_y));
            let closing = (all(body.speed) - velocity_x * wish.x - velocity_y * wish.y).max(0.01);
            let time = (forward / closing).min(t.HORIZON);
            let miss = left + (velocity_y * wish.x - velocity_x * wish.y) * time;
            let threat = (one - miss.abs() / (contact * t.BERTH)).max(zero) * (one - time * (1.0 / t.HORIZON));
            let weight = fellow.select(leader.select(all(t.OVERTAKE), zero), all(t.DODGE));
            let dodge = (threat * weight).copysign(miss + opposed.select(all(t.KEEP_RIGHT), all(1e-6)));
            veer -= near.select(repel + forward.simd_gt(0.0).select(dodge, zero), zero);

            let give = (fellow & !leader).select(all(t.RESIST), all(t.YIELD));
            let shove = (near & gap.simd_lt(0.0)).select(gap * give * inverse, zero);
            shove_x += shove * x;
            shove_y += shove * y;

            let haste = leader.select(all(-1.0 / t.TIME_GAP), all(1.0 / t.SHORT_GAP));
            let gap = (fellow & !leader).select(gap.max(0.02), gap);
            blockers.push(Blockers {
                x: x.to_array(),
                y: y.to_array(),
                contact: near.select(contact, zero).to_array(),
                gap: gap.to_array(),
                haste: haste.to_array(),
            });
        }
    }
    Urge { veer: veer.reduce_sum(), shove: Vec2::new(shove_x.reduce_sum(), shove_y.reduce_sum()) }
}

/// The second pass: the speeds that leaders allow in this direction, and that all others do.
#[inline(always)]
fn free_speeds<S: Simd>(simd: S, direction: Vec2, blockers: &[Blockers]) -> (f32, f32) {
    let t = &*T;
    let far = f32x8::splat(simd, FAR);
    let (mut leaders, mut others) = (far, far);
    for block in blockers {
        let [x, y, contact, gap, haste] = [&block.x, &block.y, &block.contact, &block.gap, &block.haste]
            .map(|lanes| f32x8::load_array_ref(simd, lanes));
        let (forward, aside) = (x * direction.x + y * direction.y, (y * direction.x - x * direction.y).abs());
        let lane = contact * t.LANE;
        let in_the_way = forward.simd_gt(0.0) & aside.simd_lt(lane);
        // One who would only be brushed counts as further off.
        let off_centre = aside / lane.max(1e-3);
        let speed = in_the_way.select((gap + off_centre * off_centre * t.GLANCE) * haste.abs(), far);
        let leads = haste.simd_lt(0.0);
        leaders = leaders.min(leads.select(speed, far));
        others = others.min(leads.select(far, speed));
    }
    (leaders.reduce_min(), others.reduce_min())
}
