//! A bundle's layers as pictures, for `throng inspect` and for the replay's background.

use crate::colour::{COOL, Rgb, Scale, VOID};
use crate::raster::{Raster, data_url};
use crate::words::number;
use serde_json::{Value, json};
use throng_bundle::Bundle;
use throng_layers::{Terrain, Vec2};

const WALL: Rgb = [38, 42, 52];
const FLOOR: Rgb = [250, 250, 247];

enum Content {
    Walkable,
    Clearance,
    Distance(usize),
}

pub struct Layer {
    pub name: String,
    pub title: String,
    pub map: usize,
    content: Content,
}

impl Layer {
    /// Map by map.
    pub fn all(bundle: &Bundle) -> Vec<Layer> {
        let mut layers = Vec::new();
        for map in 0..bundle.scenario.maps.len() {
            let mut add = |name: String, title: String, content| layers.push(Layer { name, title, map, content });
            add("walkable".to_owned(), "Walkable area".to_owned(), Content::Walkable);
            add("clearance".to_owned(), "Distance to the nearest wall".to_owned(), Content::Clearance);
            for (index, goal) in bundle.scenario.goals.iter().enumerate().filter(|(_, goal)| goal.map as usize == map) {
                add(
                    format!("distance.{}", goal.name),
                    format!("Walking distance to {}", goal.name),
                    Content::Distance(index),
                );
            }
        }
        layers
    }

    fn scale(&self, bundle: &Bundle) -> Option<Scale> {
        match self.content {
            Content::Walkable => None,
            Content::Clearance => {
                let widest = bundle.terrains[self.map].clearance.iter().max().map_or(0.0, |&mm| f64::from(mm) / 1e3);
                Some(Scale::up_to(COOL, 20, widest, "m"))
            }
            Content::Distance(goal) => {
                let field = bundle.field_of(&bundle.scenario.goals[goal]);
                let furthest =
                    (0..field.distance.len()).filter_map(|index| field.distance_of(index)).fold(0.0, f32::max);
                Some(Scale::up_to(COOL, 30, furthest.into(), "m"))
            }
        }
    }

    /// The colour of one walkable cell.
    fn colour(&self, bundle: &Bundle, scale: Option<&Scale>, index: usize) -> Rgb {
        let value = match self.content {
            Content::Walkable => return FLOOR,
            Content::Clearance => Some(bundle.terrains[self.map].clearance_of(index)),
            Content::Distance(goal) => bundle.field_of(&bundle.scenario.goals[goal]).distance_of(index),
        };
        value.zip(scale).map_or(VOID, |(value, scale)| scale.colour(value))
    }

    /// A PNG with the exact walls, and a line that says how to read it.
    pub fn drawing(&self, bundle: &Bundle) -> (Vec<u8>, String) {
        let (terrain, scale) = (&bundle.terrains[self.map], self.scale(bundle));
        let raster = Raster::over(terrain, terrain.grid.cell() / 8.0, 3_000_000);
        let png = raster.png(|column, row| {
            let p = raster.centre(column, row);
            // A wall thinner than a pixel must still show.
            let index = terrain.fits(p, 0.5 * raster.pixel).then(|| walkable_index(terrain, p)).flatten();
            Some(index.map_or(WALL, |index| self.colour(bundle, scale.as_ref(), index)))
        });
        let steps = scale
            .map_or(String::new(), |scale| format!(", from light to dark blue in steps of {} m", number(scale.step)));
        let void = if matches!(self.content, Content::Distance(_)) { "; pink is cut off from the goal" } else { "" };
        (png, format!("{}{steps}{void}; a pixel is {} m", self.title, number(raster.pixel.into())))
    }

    /// For the replay, which clips it to the floor. The floor itself needs no picture.
    pub(crate) fn underlay(&self, bundle: &Bundle, pixels: usize) -> Option<Value> {
        let (terrain, scale) = (&bundle.terrains[self.map], self.scale(bundle)?);
        let raster = Raster::over(terrain, terrain.grid.cell(), pixels);
        let png = raster.png(|column, row| {
            Some(self.colour(bundle, Some(&scale), walkable_index(terrain, raster.centre(column, row))?))
        });
        let src = data_url("image/png", &png);
        Some(
            json!({ "title": self.title, "map": self.map, "size": raster.size(), "src": src, "legend": scale.legend() }),
        )
    }
}

/// The walkable cell at `p`, or else one beside it: a cell whose centre is in a wall may be partly floor.
fn walkable_index(terrain: &Terrain, p: Vec2) -> Option<usize> {
    let (column, row) = terrain.grid.cell_at(p);
    let cells =
        [(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)].into_iter().map(|(x, y)| terrain.grid.index((column + x, row + y)));
    cells.into_iter().find(|&index| terrain.clearance[index] > 0)
}
