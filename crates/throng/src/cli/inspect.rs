//! `throng inspect`.

use super::arguments::{Input, Inspect};
use super::inspect_network::Listing;
use super::smoke::Reading;
use super::terminal::{self, printable, say, say_json};
use super::{Failure, Outcome, cache, write_output};
use crate::load::{self, Loaded};
use serde_json::{Value, json};
use throng_bundle::{Bundle, MapId};
use throng_compiler::{names_in_path, normal_name};
use throng_record::BottleneckFigures;
use throng_report::Layer;
use throng_syntax::{Diagnostic, did_you_mean, listed};

/// The name by which `--layer` draws the rooms and openings.
const ROOMS: &str = "rooms";

pub(super) fn inspect(arguments: &Inspect) -> Outcome {
    // People often look at the layers to understand an error, so errors do not stop this.
    let (bundle, messages) = load_layers(&arguments.input);
    terminal::show(&messages);
    let bundle = bundle.ok_or(Failure::BadInput)?;
    let names = || bundle.scenario.maps.iter().map(|map| map.name.as_str());
    let map = arguments.map.as_ref().map(|name| {
        names()
            .position(|known| known == name || known == normal_name(name))
            .map(MapId::from)
            .ok_or_else(|| unknown("map", name, names()))
    });
    let map = map.transpose()?;
    let layers: Vec<Layer> = Layer::all(&bundle)
        .into_iter()
        .filter(|layer| map.is_none_or(|map| layer.map == map))
        .collect();
    match (arguments.at, &arguments.layer, &arguments.output) {
        (Some(point), ..) => {
            let map = map.unwrap_or_default();
            let can_run = messages.first_error().is_none();
            let smoke = Reading::at(&bundle, map, point, arguments.time.unwrap_or(0.0), can_run)?;
            probe(&bundle, map, point, &smoke, arguments.json);
        }
        (_, Some(name), Some(output)) => {
            let (png, legend) = match name.as_str() {
                ROOMS => throng_report::rooms_drawing(&bundle, map.unwrap_or_default()),
                _ => find_layer(&layers, name)?.drawing(&bundle),
            };
            write_output(
                &arguments.input,
                &bundle,
                output,
                &png,
                throng_report::PNG_MARK,
            )?;
            say(format!("Wrote {}: {legend}", output.display()));
        }
        _ => list(&bundle, &layers, map, arguments.json),
    }
    Ok(())
}

/// A bundle to look at. There may be one despite errors, and then it must not be run.
fn load_layers(input: &Input) -> Loaded {
    let overrides = input.settings.overrides();
    if load::is_bundle(&input.file) {
        return load::load_with(&cache(), &input.file, &overrides);
    }
    let mut compilation = load::compile_script(&cache(), &input.file, &overrides);
    compilation.bundle = compilation.bundle.or(compilation.layers.take());
    load::loaded(compilation)
}

/// Finds a layer by its whole name, or else by the part after the dot.
fn find_layer<'a>(layers: &'a [Layer], name: &str) -> Outcome<&'a Layer> {
    let names = || layers.iter().map(|layer| layer.name.as_str());
    let path = names_in_path(name);
    let ends_so = |whole: &str| names_in_path(whole)[1..] == path;
    let exact = names().position(|whole| names_in_path(whole) == path);
    let index = exact.or_else(|| names().position(ends_so));
    index
        .map(|index| &layers[index])
        .ok_or_else(|| unknown("layer", name, names().chain([ROOMS])))
}

fn unknown<'a>(what: &str, name: &str, known: impl Iterator<Item = &'a str> + Clone) -> Failure {
    let hint = did_you_mean(name, known.clone())
        .unwrap_or_else(|| format!("there is {}", listed(known, "and")));
    Failure::BadInput
        .with(Diagnostic::error(None, format!("there is no {what} `{name}`")).hint(hint))
}

fn list(bundle: &Bundle, layers: &[Layer], only: Option<MapId>, as_json: bool) {
    let scenario = &bundle.scenario;
    let network = Listing::new(scenario, only);
    let bottlenecks = |map: MapId| {
        let own = scenario
            .obstacles
            .bottlenecks
            .iter_enumerated()
            .filter(move |(_, each)| each.map == map);
        own.map(|(index, _)| BottleneckFigures::new(scenario, index, 0.0))
    };
    if as_json {
        let entry = |layer: &Layer| {
            let map = &scenario.maps[layer.map].name;
            json!({ "name": layer.name, "map": map, "about": layer.title })
        };
        let narrows = layers
            .chunk_by(|a, b| a.map == b.map)
            .flat_map(|layers| bottlenecks(layers[0].map));
        let narrows: Value = narrows
            .map(|each| json!({ "map": each.map, "at": each.at, "width": each.width }))
            .collect();
        let layers: Value = layers.iter().map(entry).collect();
        return say_json(&json!({
            "layers": layers,
            "bottlenecks": narrows,
            "rooms": network.rooms,
            "openings": network.openings,
            "lifts": network.lifts,
        }));
    }
    let width = layers
        .iter()
        .map(|layer| layer.name.chars().count())
        .max()
        .unwrap_or(0);
    for layers in layers.chunk_by(|a, b| a.map == b.map) {
        let map = &scenario.maps[layers[0].map];
        let terrain = &bundle.terrains[layers[0].map];
        let from = map.describe(terrain.outline.bounds().min);
        let to = map.describe(terrain.outline.bounds().max);
        say(format!(
            "map {}: {from} to {to}, {:.0} m2 walkable, cells of {} m",
            map.name,
            terrain.outline.area(),
            terrain.grid.cell()
        ));
        layers
            .iter()
            .for_each(|layer| say(format!("  {:width$}  {}", layer.name, layer.title)));
        say(format!("  {ROOMS:width$}  Rooms and openings"));
        for BottleneckFigures {
            at: [x, y], width, ..
        } in bottlenecks(layers[0].map)
        {
            say(format!("  a bottleneck {width} m wide at ({x}, {y})"));
        }
        for line in network.lines_of(&map.name) {
            say(format!("  {}", printable(&line)));
        }
    }
    for lift in &network.lifts {
        say(printable(&lift.text()));
    }
}

/// Prints what each layer holds at a point, which is in the script's coordinates.
fn probe(bundle: &Bundle, map: MapId, point: [f64; 2], smoke: &Reading, as_json: bool) {
    let terrain = &bundle.terrains[map];
    let local = bundle.scenario.maps[map].to_local(point);
    let walkable = terrain.outline.contains(local);
    let metres = |value: f32| (f64::from(value) * 1e3).round() / 1e3;
    let clearance = if walkable {
        metres(terrain.exact_clearance(local))
    } else {
        0.0
    };
    let distances = bundle.scenario.goals.iter().map(|goal| {
        let distance = || {
            let field = bundle.field_of(goal, map).filter(|_| walkable)?;
            if bundle.scenario.movement.snaps_to_cells() {
                field.distance_of(terrain.grid.index_at(local))
            } else if goal.map == map && goal.area.contains(local) {
                Some(0.0)
            } else {
                field.distance_at(terrain, local)
            }
        };
        (&goal.name, distance().map(metres))
    });
    let mixer = &bundle.scenario.mixer;
    let zone = mixer.zones[bundle.zone_at(map, local)]
        .iter()
        .filter(|_| walkable);
    let situations: Vec<&str> = zone
        .map(|&index| mixer.situations[index].name.as_str())
        .collect();
    let layers = bundle
        .scenario
        .attractions
        .iter()
        .filter(|layer| bundle.rasters[layer.raster].map == map);
    let layers = layers.map(|layer| {
        (
            layer.name.clone(),
            metres(f32::from(bundle.raster_at(layer.raster, local)) / f32::from(u16::MAX)),
        )
    });
    let height = metres(bundle.height_at(map, local));
    if as_json {
        let distance: Value = distances
            .map(|(name, distance)| (name.clone(), json!(distance)))
            .collect();
        return say_json(&json!({
            "walkable": walkable,
            "distance": distance,
            "clearance": clearance,
            "situations": situations,
            "height": height,
            "layers": layers.collect::<Value>(),
            "smoke": smoke.to_json(),
        }));
    }
    if !walkable {
        return say("This point is not on the walkable area.");
    }
    say(format!("clearance: {clearance} m"));
    if !situations.is_empty() {
        say(format!("situations: {}", situations.join(", ")));
    }
    if bundle.scenario.maps[map].relief.is_some() {
        say(format!("height: {height} m"));
    }
    if bundle.scenario.smoke.is_some() {
        say(smoke.to_text());
    }
    layers.for_each(|(name, value)| say(format!("layer {name}: {value}")));
    for (name, distance) in distances {
        say(format!(
            "distance to {name}: {}",
            distance.map_or("out of reach".to_owned(), |metres| format!("{metres} m"))
        ));
    }
}
