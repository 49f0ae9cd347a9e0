//! The `goal` declaration. The places in a goal and in its line are laid out by `service`.

use super::floor::Floors;
use crate::check::Checker;
use crate::context::Checked;
use crate::fields::declaration;
use crate::fields::spec::{OWN_MAP, OWN_REGION, POINTS, duration, whole};
use crate::region::{Point, Region};
use crate::schema::Needs;
use crate::schema::figures::Owner;
use crate::schema::kinds::Kind;
use crate::value::Spanned;
use std::rc::Rc;
use throng_bundle::{Expr, Goal, MapId, Table};

declaration! {
    /// A place to go. Where a region is needed, its name stands for its area.
    struct GoalDecl for Kind::Goal;

    /// A person arrives on stepping into it, or on touching it if it is smaller than a body or too
    /// near the walls for one.
    area: Rc<Region> = OWN_REGION,
    /// Makes it a service point: how long serving one person takes.
    service: Option<Expr> =
        duration().allowing(Needs::LIVE_OR_RANDOM).optional().bringing(Owner::Service),
    /// How many are served at once, side by side in the area.
    servers: u64 = whole(1, 1000).or("1"),
    /// The line to wait in, with its front at the end nearer to the area.
    queue: Option<Vec<Spanned<Point>>> = POINTS.optional(),
    map: Option<MapId> = OWN_MAP,
}

impl GoalDecl {
    /// The goal without what needs the layers: its routes, its spots and its service.
    pub(super) fn lower(&self, checker: &mut Checker, floors: &Floors) -> Checked<Goal> {
        let map = self.map.or_first();
        let what = format!("goal `{}`", self.name);
        let area = floors[map].walkable_part(checker, &self.area.value, self.area.span, &what)?;
        checker.only_with(
            &self.service,
            &[self.servers.written(), self.queue.written()],
        )?;
        Ok(Goal {
            name: self.name.clone(),
            map,
            area,
            routes: Table::new(),
            spots: Vec::new(),
            service: None,
        })
    }
}
