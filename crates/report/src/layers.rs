//! A bundle's layers as pictures, for `throng inspect` and for the replay's background.

use crate::canvas::{Canvas, data_url};
use crate::colour::{COOL, PASTELS, Rgb, Scale, VOID, hex};
use crate::words::{clipped, number};
use serde_json::{Value, json};
use throng_bundle::{Bundle, CutNote, GoalId, MapId, RasterId, ZoneId};
use throng_layers::{Terrain, Vec2};

pub(crate) const WALL: Rgb = [38, 42, 52];
const CUT: Rgb = [255, 140, 0];
pub(crate) const FLOOR: Rgb = [250, 250, 247];

enum Content {
    Walkable,
    Clearance,
    Distance(GoalId),
    Zones,
    Height,
    Attraction(RasterId),
}

pub struct Layer {
    pub name: String,
    pub title: String,
    pub map: MapId,
    content: Content,
}

impl Layer {
    /// Map by map.
    pub fn all(bundle: &Bundle) -> Vec<Layer> {
        let mut layers = Vec::new();
        for map in bundle.scenario.maps.keys() {
            let mut add = |name: String, title: String, content| {
                layers.push(Layer {
                    name,
                    title,
                    map,
                    content,
                })
            };
            add(
                "walkable".to_owned(),
                "Walkable area".to_owned(),
                Content::Walkable,
            );
            add(
                "clearance".to_owned(),
                "Distance to the nearest wall".to_owned(),
                Content::Clearance,
            );
            for (index, goal) in bundle
                .scenario
                .goals
                .iter_enumerated()
                .filter(|(_, goal)| bundle.field_of(goal, map).is_some())
            {
                add(
                    format!("distance.{}", goal.name),
                    format!("Walking distance to {}", goal.name),
                    Content::Distance(index),
                );
            }
            if bundle.scenario.maps[map].zones.is_some() {
                add("zones".to_owned(), "Situations".to_owned(), Content::Zones);
            }
            if bundle.scenario.maps[map].relief.is_some() {
                add("height".to_owned(), "Height".to_owned(), Content::Height);
            }
            for layer in bundle
                .scenario
                .attractions
                .iter()
                .filter(|layer| bundle.rasters[layer.raster].map == map)
            {
                add(
                    format!("layer.{}", layer.name),
                    format!("Layer {}", layer.name),
                    Content::Attraction(layer.raster),
                );
            }
        }
        layers
    }

    fn scale(&self, bundle: &Bundle) -> Option<Scale> {
        match self.content {
            Content::Walkable | Content::Zones => None,
            Content::Height => Some(Scale::up_to(
                COOL,
                20,
                bundle.scenario.maps[self.map].relief?.unit as f64 * f64::from(u16::MAX),
                "m",
            )),
            Content::Attraction(_) => Some(Scale::new(COOL, 10, 0.1, "")),
            Content::Clearance => {
                let widest = bundle.terrains[self.map]
                    .clearance
                    .iter()
                    .max()
                    .map_or(0.0, |&mm| f64::from(mm) / 1e3);
                Some(Scale::up_to(COOL, 20, widest, "m"))
            }
            Content::Distance(goal) => {
                let field = bundle.field_of(&bundle.scenario.goals[goal], self.map)?;
                let furthest = (0..field.distance.len())
                    .filter_map(|index| field.distance_of(index))
                    .fold(0.0, f32::max);
                Some(Scale::up_to(COOL, 30, furthest.into(), "m"))
            }
        }
    }

    /// The colour of one walkable cell.
    fn colour(&self, bundle: &Bundle, scale: Option<&Scale>, index: usize) -> Rgb {
        let map = self.map;
        let grid = &bundle.terrains[self.map].grid;
        let p = grid.centre(grid.cell_of(index));
        let value = match self.content {
            Content::Walkable => return FLOOR,
            Content::Zones => return zone_colour(bundle, bundle.zone_at(map, p)).unwrap_or(FLOOR),
            Content::Height => Some(bundle.height_at(map, p)),
            Content::Attraction(raster) => {
                Some(f32::from(bundle.raster_at(raster, p)) / f32::from(u16::MAX))
            }
            Content::Clearance => Some(bundle.terrains[self.map].clearance_of(index)),
            Content::Distance(goal) => bundle
                .field_of(&bundle.scenario.goals[goal], map)
                .and_then(|field| field.distance_of(index)),
        };
        value
            .zip(scale)
            .map_or(VOID, |(value, scale)| scale.colour(value))
    }

    /// A PNG with the exact walls, and a line that says how to read it.
    pub fn drawing(&self, bundle: &Bundle) -> (Vec<u8>, String) {
        let terrain = &bundle.terrains[self.map];
        let scale = self.scale(bundle);
        let canvas = Canvas::over(terrain, terrain.grid.cell() / 8.0, 3_000_000);
        let is_own = |cut: &&CutNote| {
            cut.map == self.map
                && !matches!(self.content, Content::Distance(goal) if goal != cut.goal)
        };
        let cuts: Vec<Vec2> = bundle
            .scenario
            .notes
            .cuts
            .iter()
            .filter(is_own)
            .map(|cut| cut.at)
            .collect();
        let ring = terrain.outline.bounds().max.length() / 50.0;
        let png = canvas.png(|column, row| {
            let p = canvas.centre(column, row);
            if cuts
                .iter()
                .any(|cut| (ring..1.2 * ring).contains(&cut.distance(p)))
            {
                return Some(CUT);
            }
            // A wall thinner than a pixel must still show.
            let index = terrain
                .fits(p, 0.5 * canvas.pixel)
                .then(|| walkable_index(terrain, p))
                .flatten();
            Some(index.map_or(WALL, |index| self.colour(bundle, scale.as_ref(), index)))
        });
        let steps = scale.map_or(String::new(), |scale| {
            format!(
                ", from light to dark blue in steps of {} {}",
                number(scale.step),
                scale.unit
            )
            .trim_end()
            .to_owned()
        });
        let void = if matches!(self.content, Content::Distance(_)) {
            "; pink is cut off from the goal"
        } else {
            ""
        };
        let void = if cuts.is_empty() {
            void.to_owned()
        } else {
            format!("{void}; the orange ring is where the way is cut")
        };
        let zones: String = self
            .zones(bundle)
            .iter()
            .map(|(name, colour)| format!(", {} {name}", hex(*colour)))
            .collect();
        (
            png,
            format!(
                "{}{steps}{zones}{void}; a pixel is {} m",
                self.title,
                number(canvas.pixel.into())
            ),
        )
    }

    /// The names and colours of the first zones, if this is their layer.
    fn zones(&self, bundle: &Bundle) -> Vec<(String, Rgb)> {
        let mixer = &bundle.scenario.mixer;
        let zones = bundle.scenario.maps[self.map]
            .zones
            .filter(|_| matches!(self.content, Content::Zones));
        let mut present = vec![false; mixer.zones.len()];
        let cells = zones.into_iter().flat_map(|zones| {
            bundle.rasters[zones]
                .values
                .iter()
                .zip(&bundle.terrains[self.map].clearance)
        });
        cells
            .filter(|(_, clearance)| **clearance > 0)
            .for_each(|(&zone, _)| present[usize::from(zone)] = true);
        let everywhere = &mixer.zones[bundle.scenario.maps[self.map].zone];
        let named = mixer
            .zones
            .keys()
            .filter(|&zone| present[usize::from(zone)])
            .filter_map(|zone| {
                let own = mixer.zones[zone]
                    .iter()
                    .filter(|situation| !everywhere.contains(situation));
                let names: Vec<&str> = own
                    .map(|&situation| mixer.situations[situation].name.as_str())
                    .collect();
                Some((clipped(&names.join(" + "), 80), zone_colour(bundle, zone)?))
            });
        named.take(30).collect()
    }

    /// For the replay, which clips it to the floor. The floor itself needs no picture.
    pub(crate) fn underlay(&self, bundle: &Bundle, pixels: usize) -> Option<Value> {
        let terrain = &bundle.terrains[self.map];
        let scale = self.scale(bundle);
        let zones: Vec<Value> = self
            .zones(bundle)
            .iter()
            .map(|(name, colour)| json!({ "colour": hex(*colour), "label": name }))
            .collect();
        let legend = scale
            .as_ref()
            .map(Scale::legend)
            .or((!zones.is_empty()).then(|| json!({ "steps": zones })))?;
        let canvas = Canvas::over(terrain, terrain.grid.cell(), pixels);
        let png = canvas.png(|column, row| {
            let index = walkable_index(terrain, canvas.centre(column, row))?;
            Some(self.colour(bundle, scale.as_ref(), index)).filter(|&colour| colour != FLOOR)
        });
        let src = data_url("image/png", &png);
        Some(json!({
            "title": clipped(&self.title, 80),
            "map": self.map,
            "size": canvas.size(),
            "src": src,
            "legend": legend,
        }))
    }
}

/// None for the zone that covers a map where no situation has its area.
fn zone_colour(bundle: &Bundle, zone: ZoneId) -> Option<Rgb> {
    bundle
        .scenario
        .maps
        .iter()
        .all(|map| map.zone != zone)
        .then(|| PASTELS[usize::from(zone) % PASTELS.len()])
}

/// The walkable cell at `p`, or else one beside it: a cell whose centre is in a wall may be partly
/// floor.
pub(crate) fn walkable_index(terrain: &Terrain, p: Vec2) -> Option<usize> {
    let (column, row) = terrain.grid.cell_at(p);
    let cells = [(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)]
        .into_iter()
        .map(|(x, y)| terrain.grid.index((column + x, row + y)));
    cells
        .into_iter()
        .find(|&index| terrain.clearance[index] > 0)
}
