//! The metres from a place in a room to a way out of it: straight if that is in sight, and otherwise
//! round what stands between.

use super::network::{Leads, Network, PassId, Spot, cell_for};
use std::collections::HashMap;
use throng_bundle::{Bundle, GoalId, Location, MapId};
use throng_layers::{Links, Mesh, Vec2};

/// What is worked out here is kept, since the same walks are asked for again and again.
pub(super) struct Walks<'a> {
    network: &'a Network<'a>,
    /// By the bits of the start, and the end.
    known: HashMap<([u32; 2], PassId), f32>,
    /// Each with the first of the equal floors that share it.
    meshes: Vec<(MapId, Mesh)>,
    /// The place of a pass's mesh among them, and the metres to the pass from each patch.
    on_mesh: HashMap<PassId, (usize, Vec<f32>)>,
}

impl<'a> Walks<'a> {
    pub(super) fn new(network: &'a Network<'a>) -> Walks<'a> {
        Walks {
            network,
            known: HashMap::new(),
            meshes: Vec::new(),
            on_mesh: HashMap::new(),
        }
    }

    /// In the plan. It is infinite if there is no way.
    pub(super) fn metres(&mut self, from: Spot, to: PassId) -> f32 {
        let key = ([from.inside.x, from.inside.y].map(f32::to_bits), to);
        if let Some(&metres) = self.known.get(&key) {
            return metres;
        }
        let network = self.network;
        let end = network.passes[to].spot_for(from.point);
        let terrain = &network.bundle.terrains[network.map_of(from.room)];
        let straight = from.point.distance(end.point);
        let metres = if straight < terrain.grid.cell() || terrain.in_sight(from.inside, end.inside)
        {
            straight
        } else {
            let round = self.round_corners(from, to);
            round.map_or(f32::INFINITY, |metres| metres.max(straight))
        };
        self.known.insert(key, metres);
        metres
    }

    fn round_corners(&mut self, from: Spot, to: PassId) -> Option<f32> {
        let network = self.network;
        let bundle = network.bundle;
        let map = network.map_of(from.room);
        if let Leads::Into(goal) = network.passes[to].leads
            && self.has_one_edge(goal)
        {
            // Its own field is exact, and costs nothing.
            let field = bundle.field_of(&bundle.scenario.goals[goal], map)?;
            return field.distance_at(&bundle.terrains[map], from.inside);
        }
        if !self.on_mesh.contains_key(&to) {
            let mesh = self.mesh_of(map);
            let walks = self.walks_on(&self.meshes[mesh].1, to);
            self.on_mesh.insert(to, (mesh, walks));
        }
        let (mesh, walks) = &self.on_mesh[&to];
        let cell = cell_for(bundle, map, from.inside, |room| room == from.room)?;
        walks.get(self.meshes[*mesh].1.patch_of(cell)).copied()
    }

    fn has_one_edge(&self, goal: GoalId) -> bool {
        let last_ones = self.network.components.iter().rev();
        let edges = last_ones.take_while(|each| matches!(each.location, Location::Edge(_)));
        edges
            .filter(|each| each.location == Location::Edge(goal))
            .count()
            == 1
    }

    fn mesh_of(&mut self, map: MapId) -> usize {
        let bundle = self.network.bundle;
        let mut maps = self.meshes.iter().map(|&(other, _)| other);
        let equal = maps.position(|other| other == map || are_equal(bundle, map, other));
        equal.unwrap_or_else(|| {
            let terrain = &bundle.terrains[map];
            let stencil = bundle.scenario.movement.stencil();
            let links = Links::new(terrain, bundle.common_barriers(map), stencil);
            let mesh = Mesh::new(terrain, &links, rooms_of(bundle, map));
            self.meshes.push((map, mesh));
            self.meshes.len() - 1
        })
    }

    fn walks_on(&self, mesh: &Mesh, to: PassId) -> Vec<f32> {
        let bundle = self.network.bundle;
        let pass = &self.network.passes[to];
        let map = self.network.map_of(pass.room);
        let terrain = &bundle.terrains[map];
        let points = pass.lines.iter().flat_map(|line| {
            let pieces = (line.along().length() / terrain.grid.block())
                .ceil()
                .max(1.0);
            (0..=pieces as u32).map(move |piece| line.a + line.along() * (piece as f32 / pieces))
        });
        let cell = |p: Vec2| {
            cell_for(bundle, map, pass.spot_for(p).inside, |room| {
                room == pass.room
            })
        };
        let room = bundle.scenario.network.number_of(pass.room);
        mesh.walks_to(terrain, room, points.filter_map(cell))
    }
}

fn rooms_of(bundle: &Bundle, map: MapId) -> &[u16] {
    &bundle.rasters[bundle.scenario.network.maps[map].raster].values
}

fn are_equal(bundle: &Bundle, one: MapId, other: MapId) -> bool {
    let [own, others] = [one, other].map(|map| &bundle.terrains[map]);
    own.outline.rings() == others.outline.rings()
        && own.grid.cell() == others.grid.cell()
        && rooms_of(bundle, one) == rooms_of(bundle, other)
}
