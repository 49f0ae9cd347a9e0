//! The pieces of the goals that people leave by. Someone may know one and not another.

use super::exits::PartId;
use throng_bundle::{GoalId, MapId, Scenario, Table};
use throng_layers::{Outline, Vec2};

pub(super) struct Part {
    pub goal: GoalId,
    pub map: MapId,
    pub area: Outline,
}

impl Part {
    /// There are none unless someone knows only what they have seen.
    pub(super) fn all(scenario: &Scenario) -> Table<PartId, Part> {
        if !scenario.limits_knowledge() {
            return Table::new();
        }
        let exits = scenario.exits();
        let goals = scenario.goals.iter_enumerated();
        let parts = goals.filter(|(id, _)| exits[*id]).flat_map(|(id, goal)| {
            pieces_of(&goal.area).map(move |area| Part {
                goal: id,
                map: goal.map,
                area,
            })
        });
        parts.collect()
    }

    /// Its point that is nearest to `p`.
    pub(super) fn nearest(&self, p: Vec2) -> Vec2 {
        if self.area.contains(p) {
            return p;
        }
        let points = self.area.edges().all().iter().map(|edge| edge.nearest(p));
        points
            .min_by(|a, b| a.distance(p).total_cmp(&b.distance(p)))
            .unwrap_or(p)
    }

    pub(super) fn distance(&self, p: Vec2) -> f32 {
        self.nearest(p).distance(p)
    }
}

/// Each outer ring of an outline, with the holes in it.
fn pieces_of(outline: &Outline) -> impl Iterator<Item = Outline> {
    // The largest ring is an outer one, and holes run the other way round.
    let areas = outline.rings().iter().map(|ring| signed_area(ring));
    let largest = areas.max_by(|a, b| a.abs().total_cmp(&b.abs()));
    let is_outer = |ring: &&Vec<Vec2>| signed_area(ring) * largest.unwrap_or(0.0) >= 0.0;
    let (outer, holes): (Vec<_>, Vec<_>) = outline.rings().iter().partition(is_outer);
    outer.into_iter().map(move |ring| {
        let whole = Outline::new(vec![ring.clone()]);
        let own = holes.iter().filter(|hole| whole.contains(hole[0]));
        Outline::new([ring].iter().chain(own).map(|ring| ring.to_vec()).collect())
    })
}

fn signed_area(ring: &[Vec2]) -> f32 {
    let fan = ring.windows(2);
    fan.map(|pair| (pair[0] - ring[0]).cross(pair[1] - ring[0]) / 2.0)
        .sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hole_stays_with_the_piece_that_it_lies_in() {
        let square = |x: f32, y: f32, side: f32| {
            let corners = [(0.0, 0.0), (side, 0.0), (side, side), (0.0, side)];
            corners.map(|(dx, dy)| Vec2::new(x + dx, y + dy)).to_vec()
        };
        let hole = square(1.0, 1.0, 2.0).into_iter().rev().collect();
        let outline = Outline::new(vec![hole, square(6.0, 0.0, 1.0), square(0.0, 0.0, 4.0)]);
        let areas: Vec<f64> = pieces_of(&outline).map(|piece| piece.area()).collect();
        assert_eq!(areas, [1.0, 12.0]);
    }
}
