//! The scenarios of JuPedSim's web editor: `config.json` beside `geometry.wkt`.

use super::json::Node;
use super::script::{Script, Shape, crowd, number, wrapped};
use crate::read::Fault;
use crate::region::Region;
use crate::tables::intern;
use std::collections::HashMap;
use throng_bundle::Table;

/// The keys that are carried over, or that hold nothing of the scenario.
const KNOWN: [&str; 8] = [
    "project_version",
    "config",
    "exits",
    "distributions",
    "checkpoints",
    "zones",
    "journeys",
    "transitions",
];

/// An exit or a checkpoint.
struct Stage {
    goal: String,
    is_exit: bool,
    wait: Option<String>,
}

#[derive(Default)]
struct Importer<'a> {
    script: Script,
    stages: HashMap<&'a str, Stage>,
    exits: Vec<String>,
    /// The bodies of the agents and of the plans, which are named by their place here.
    types: Table<usize, String>,
    plans: Table<usize, String>,
    spawns: Vec<String>,
}

pub(super) fn translate(root: &Node, floor: &Region) -> Result<Script, Fault> {
    let settings = root.get("config").get("simulation_settings");
    let mut this = Importer::default();
    let model = Some(settings.get("simulationParams").get("model_type").text())
        .filter(|name| !name.is_empty());
    this.script.omit(format!(
        "the {} and its parameters: Throng's default model is used",
        model.unwrap_or("movement model")
    ));
    for (key, _) in root
        .entries()
        .into_iter()
        .filter(|(key, node)| !KNOWN.contains(key) && node.is_used())
    {
        this.script.omit(format!("`{key}`"));
    }
    if settings.get("numberOfSimulations").number_or(1.0)? > 1.0 {
        this.script
            .omit("the number of runs: give it as `seeds` in a study");
    }
    this.map(floor);
    for (key, is_exit) in [("exits", true), ("checkpoints", false)] {
        root.get(key)
            .entries()
            .into_iter()
            .zip(1..)
            .try_for_each(|((id, stage), index)| this.stage(id, &stage, is_exit, index))?;
    }
    for ((_, zone), index) in root.get("zones").entries().into_iter().zip(1..) {
        this.slow_zone(&format!("zone_{index}"), &zone)?;
    }
    for (id, distribution) in root.get("distributions").entries() {
        this.distribution(id, &distribution, &root.get("journeys"), floor)?;
    }
    let Importer {
        mut script,
        types,
        plans,
        spawns,
        exits,
        ..
    } = this;
    script.line("\n# Throng's flows are calibrated for its default radius, 0.18 m.");
    types
        .iter()
        .zip(1..)
        .for_each(|(body, index)| script.line(format!("agent person_{index} {{ {body} }}")));
    plans
        .iter()
        .zip(1..)
        .for_each(|(body, index)| script.line(format!("plan journey_{index} {{ {body} }}")));
    script.line(format!("\n{}", spawns.join("\n")));
    let limit = settings
        .get("simulationParams")
        .get("max_simulation_time")
        .number_or(300.0)?;
    script.head(
        "From JuPedSim",
        settings.get("baseSeed").number_or(1.0)?,
        limit,
        !exits.is_empty(),
    );
    Ok(script)
}

fn shape(node: &Node) -> Result<Shape, Fault> {
    let point = |node: &Node| match &node.items()[..] {
        [x, y, ..] => Ok([x.number()?, y.number()?]),
        _ => Err(node.fault("a point")),
    };
    if !node.get("coordinates").is_used() && node.get("center").exists() {
        return Ok(Shape::circle(
            point(&node.get("center"))?,
            node.get("radius").number()?,
        ));
    }
    let shape = Shape::polygon(
        node.get("coordinates")
            .items()
            .iter()
            .map(point)
            .collect::<Result<_, _>>()?,
    );
    if shape.region.is_empty() {
        Err(node.get("coordinates").fault("a polygon"))
    } else {
        Ok(shape)
    }
}

/// A value, or a normal distribution about it.
fn spread(mean: f64, deviation: f64, unit: &str) -> String {
    let [mean, spread] = [mean, deviation].map(|value| format!("{} {unit}", number(value)));
    if deviation > 0.0 {
        format!("normal({mean}, {spread})")
    } else {
        mean
    }
}

impl<'a> Importer<'a> {
    /// Rings never cross, so from the largest down each adds to what is there or cuts a hole in it.
    fn map(&mut self, floor: &Region) {
        let mut rings: Vec<(bool, Shape)> = floor
            .rings()
            .into_iter()
            .map(|ring| {
                (
                    Region::from_clean_rings([ring.clone()]).area() > 0.0,
                    Shape::polygon(ring),
                )
            })
            .collect();
        rings.sort_by(|a, b| b.1.region.area().total_cmp(&a.1.region.area()));
        let mut walkable = String::new();
        for (level, index) in rings.chunk_by(|a, b| a.0 == b.0).zip(0..) {
            let (sign, noun) = if level[0].0 {
                (" + ", "outline")
            } else {
                (" - ", "walls")
            };
            let name = if index < 2 {
                noun.to_owned()
            } else {
                format!("{noun}_{}", index / 2 + 1)
            };
            self.script.line(format!(
                "let {name} = {}",
                wrapped(level.iter().map(|ring| ring.1.text.clone()), " +")
            ));
            walkable += &format!("{}{name}", if index == 0 { "" } else { sign });
        }
        self.script
            .line(format!("\nmap ground {{ walkable: {walkable} }}"));
    }

    fn stage(&mut self, id: &'a str, stage: &Node, is_exit: bool, index: u32) -> Result<(), Fault> {
        let goal = format!("{}_{index}", if is_exit { "exit" } else { "checkpoint" });
        self.script
            .line(format!("goal {goal} {{ area: {} }}", shape(stage)?.text));
        let most = stage.get("max_throughput").number_or(0.0)?;
        if stage.get("enable_throughput_throttling").is_used() && most > 0.0 {
            self.script.line(format!(
                "door {goal}_limit {{ area: {goal}, max_flow: {} /s }}",
                number(most)
            ));
        }
        self.slow_zone(&format!("at_{goal}"), stage)?;
        let time = stage.get("waiting_time").number_or(0.0)?;
        let is_normal = stage.get("waiting_time_distribution").text() == "gaussian";
        let deviation = if is_normal {
            stage.get("waiting_time_std").number_or(0.0)?
        } else {
            0.0
        };
        self.exits.extend(is_exit.then(|| goal.clone()));
        self.stages.insert(
            id,
            Stage {
                goal,
                is_exit,
                wait: (time > 0.0).then(|| spread(time, deviation, "s")),
            },
        );
        Ok(())
    }

    fn slow_zone(&mut self, name: &str, zone: &Node) -> Result<(), Fault> {
        let factor = zone.get("speed_factor").number_or(1.0)?;
        if factor != 1.0 {
            self.script.line(format!(
                "situation {name} {{ area: {}, pace: {} }}",
                shape(zone)?.text,
                number(factor)
            ));
        }
        Ok(())
    }

    /// The entry that sends a distribution's people on their journey. Without one they take the
    /// nearest exit.
    fn errand(&mut self, id: &str, journeys: &Node) -> Option<String> {
        let own: Vec<Vec<Node>> = journeys
            .items()
            .iter()
            .map(|journey| journey.get("stages").items())
            .filter(|stages| stages.iter().any(|stage| stage.text() == id))
            .collect();
        if own.len() > 1 {
            self.script
                .omit(format!("all but the first journey of {id}; see `choice`"));
        }
        let stages = own
            .first()
            .into_iter()
            .flatten()
            .filter_map(|stage| self.stages.get(stage.text()));
        let (exits, stops): (Vec<&Stage>, Vec<&Stage>) = stages.partition(|stage| stage.is_exit);
        let exits: Vec<&str> = if exits.is_empty() {
            self.exits.iter().map(String::as_str).collect()
        } else {
            exits.iter().map(|stage| stage.goal.as_str()).collect()
        };
        let exit = match exits[..] {
            [] => None,
            [only] => Some(only.to_owned()),
            _ => Some(format!("nearest({})", exits.join(", "))),
        };
        if stops.is_empty() {
            return exit.map(|exit| format!("goal: {exit}"));
        }
        let steps = stops.iter().flat_map(|stage| {
            [format!("go {}", stage.goal)]
                .into_iter()
                .chain(stage.wait.iter().map(|time| format!("wait {time}")))
        });
        let steps: Vec<String> = steps
            .chain(exit.map(|exit| format!("go {exit}; leave")))
            .collect();
        Some(format!(
            "plan: journey_{}",
            intern(&mut self.plans, steps.join("; ")) + 1
        ))
    }

    fn distribution(
        &mut self,
        id: &str,
        distribution: &Node,
        journeys: &Node,
        floor: &Region,
    ) -> Result<(), Fault> {
        let shape = shape(distribution)?;
        let given = distribution.get("parameters");
        let drawn = |key: &str, default: f64, unit: &str| {
            let is_normal = given.get(&format!("{key}_distribution")).text() == "gaussian";
            let deviation = if is_normal {
                given.get(&format!("{key}_std")).number_or(0.0)?
            } else {
                0.0
            };
            Ok::<_, Fault>(spread(given.get(key).number_or(default)?, deviation, unit))
        };
        let agent = intern(
            &mut self.types,
            format!(
                "speed: {}, radius: {}",
                drawn("v0", 1.2, "m/s")?,
                drawn("radius", 0.2, "m")?
            ),
        ) + 1;
        let area = shape.region.intersection(floor);
        let radius = given.get("radius").number_or(0.2)?.max(0.05);
        let count = match given.get("distribution_mode").text() {
            "by_percentage" | "fill_area" | "until_full" => {
                self.script
                    .omit(format!("how full {id} is: the count is an estimate"));
                (given.get("percentage").number_or(100.0)? / 100.0 * 0.5 * area.area()
                    / (std::f64::consts::PI * radius * radius))
                    .floor()
            }
            _ => given.get("number").number_or(0.0)?,
        };
        let start = given.get("flow_start_time").number_or(0.0)?;
        let end = given.get("flow_end_time").number_or(10.0)?;
        let amount = match given.get("use_flow_spawning").is_used() && end > start {
            true => format!(
                "count: {}, start: {} s, until: {} s",
                count.round(),
                number(start),
                number(end)
            ),
            false => crowd(count, 0.0, &area, radius),
        };
        if given.get("flow_schedule").is_used() {
            self.script.omit(format!("the flow schedule of {id}"));
        }
        let entries = [
            Some(format!("agent: person_{agent}")),
            Some(amount),
            self.delay(id, &given)?,
            self.errand(id, journeys),
        ];
        self.spawns.push(format!(
            "spawn {{ {}, area: {} }}",
            entries.into_iter().flatten().collect::<Vec<_>>().join(", "),
            shape.text
        ));
        Ok(())
    }

    fn delay(&mut self, id: &str, given: &Node) -> Result<Option<String>, Fault> {
        let kind = given.get("premovement_distribution").text();
        let [a, b] = ["a", "b"].map(|key| given.get(&format!("premovement_param_{key}")));
        if !given.get("use_premovement").is_used() {
            return Ok(None);
        }
        let known = if a.exists() && b.exists() {
            Some((a.number()?, b.number()?))
        } else {
            None
        };
        let moments = match (kind, known) {
            ("uniform", Some((a, b))) => {
                return Ok(Some(format!(
                    "delay: uniform({} s, {} s)",
                    number(a),
                    number(b)
                )));
            }
            ("lognormal", Some((a, b))) => Some(libm::exp(a + b * b / 2.0))
                .map(|mean| (mean, mean * libm::expm1(b * b).sqrt())),
            ("gamma", Some((shape, scale))) => {
                self.script.omit(format!(
                    "the gamma distribution of {id}'s pre-movement time: \
                     a log-normal one with its mean and deviation is used"
                ));
                Some((shape * scale, shape.sqrt() * scale))
            }
            _ => None,
        };
        let moments = moments.filter(|(mean, deviation)| {
            (1e-3..1e6).contains(mean) && (0.0..1e6).contains(deviation)
        });
        if moments.is_none() {
            self.script
                .omit(format!("the pre-movement time of {id}; see `delay`"));
        }
        Ok(moments.map(|(mean, deviation)| {
            format!(
                "delay: lognormal({} s, {} s)",
                number(mean),
                number(deviation)
            )
        }))
    }
}
