//! Goals, service points and the routes that lead to them.

use crate::expr::Expr;
use crate::ids::{AgentTypeId, GoalId, MapId, RouteId, Table};
use crate::validate::{Scope, Validate, Verdict, require};
use serde::{Deserialize, Serialize};
use throng_layers::{Outline, Vec2, bulk};

/// A place that people can be sent to.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Goal {
    pub name: String,
    pub map: MapId,
    /// The walkable part of the author's area.
    pub area: Outline,
    /// For each agent type, the route that its bodies take. Those with the fewest limits come
    /// first, and of those the routes for smaller bodies.
    pub routes: Table<AgentTypeId, RouteId>,
    /// Places in or beside it where any body fits: one for each server, or else just one.
    #[serde(with = "bulk")]
    pub spots: Vec<Vec2>,
    pub service: Option<Service>,
}

impl Goal {
    /// Checks the goal against the scenario's routes.
    pub(crate) fn validate_routes(&self, all: &Table<RouteId, Route>, scope: &Scope) -> Verdict {
        let entrance = self
            .service
            .as_ref()
            .and_then(|service| service.entrance.as_ref());
        let to_entrance = entrance.map(|entrance| &entrance.routes);
        for routes in to_entrance.into_iter().chain([&self.routes]) {
            require(
                routes.len() == scope.count::<AgentTypeId>(),
                "a route is missing",
            )?;
            routes.validate(scope)?;
            let are_on_map = routes.iter().all(|&route| all[route].map == self.map);
            require(are_on_map, "a route is on the wrong map")?;
        }
        Ok(())
    }
}

impl Validate for Goal {
    fn validate(&self, scope: &Scope) -> Verdict {
        require(!self.spots.is_empty(), "a goal has no place")?;
        self.map.validate(scope)?;
        self.service.validate(scope)
    }
}

/// What makes a goal a service point.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Service {
    pub duration: Expr,
    /// About its mean, in seconds.
    pub typical: f32,
    /// Where people stand in line, from the front. Each is in plain sight of the next.
    #[serde(with = "bulk")]
    pub places: Vec<Vec2>,
    /// How many of them lie on the line that the author drew.
    pub drawn: u32,
    pub entrance: Option<Entrance>,
}

impl Validate for Service {
    fn validate(&self, scope: &Scope) -> Verdict {
        require(!self.places.is_empty(), "a goal has no place")?;
        self.duration.validate(scope)
    }
}

/// The far end of the line that the author drew, where people join it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Entrance {
    pub area: Outline,
    pub routes: Table<AgentTypeId, RouteId>,
}

/// The way to one goal on one map for one class of people. Types share it if they fit through the
/// same gaps and may use the same doors, stairs and lifts. The same way on all the maps of a
/// building makes a block of routes, in the order of the maps' ranks.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Route {
    pub goal: GoalId,
    pub map: MapId,
    /// It leads to the entrance of the goal's line.
    pub to_entrance: bool,
    /// Of the largest body that takes it.
    pub radius: f32,
    /// One of the types that take it. They may all use the same doors, stairs and lifts.
    #[serde(default)]
    pub agent: AgentTypeId,
}

impl Validate for Route {
    fn validate(&self, scope: &Scope) -> Verdict {
        self.goal.validate(scope)?;
        self.agent.validate(scope)?;
        self.map.validate(scope)
    }
}
