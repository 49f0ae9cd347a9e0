//! Vadere's `.scenario` files, with the sources and targets of release 2.4 or of those before.

use super::json::Node;
use super::script::{Script, Shape, crowd, number, point, wrapped};
use crate::read::Fault;
use crate::region::{Point, Region};
use crate::tables::intern;
use std::collections::BTreeMap;
use throng_bundle::Table;

/// The lists of the topography that are carried over.
const KNOWN: [&str; 7] = [
    "obstacles",
    "stairs",
    "targets",
    "sources",
    "dynamicElements",
    "measurementAreas",
    "absorbingAreas",
];
/// The height of a step, which the file does not give, in metres.
const RISER: f64 = 0.17;

struct Target {
    absorbs: bool,
    wait: Option<String>,
}

struct Importer {
    script: Script,
    floor: Region,
    targets: BTreeMap<i64, Target>,
    /// The names of the plans, by their statements.
    plans: Table<usize, String>,
    radius: f64,
    limit: f64,
    ends_by_itself: bool,
}

pub(super) fn translate(root: &Node) -> Result<Script, Fault> {
    let scenario = root.get("scenario");
    let ground = scenario.get("topography");
    let person = ground.get("attributesPedestrian");
    let run = scenario.get("attributesSimulation");
    let radius = person.get("radius").number_or(0.195)?;
    let limit = run.get("finishTime").number_or(500.0)?;
    let mut this = Importer {
        script: Script::default(),
        floor: Region::default(),
        targets: BTreeMap::new(),
        plans: Default::default(),
        radius,
        limit,
        ends_by_itself: true,
    };
    this.note_omissions(root);
    this.map(&ground)?;
    ground
        .get("stairs")
        .items()
        .iter()
        .zip(1..)
        .try_for_each(|(stairs, number)| this.stairs(stairs, number))?;
    ground
        .get("targets")
        .items()
        .iter()
        .try_for_each(|target| this.target(target))?;
    let speed = [
        ("speedDistributionMean", 1.34),
        ("speedDistributionStandardDeviation", 0.26),
        ("minimumSpeed", 0.5),
        ("maximumSpeed", 2.2),
    ];
    let [mean, deviation, min, max] = speed.map(|(key, default)| {
        person
            .get(key)
            .number_or(default)
            .map(|speed| number(speed.clamp(0.01, 10.0)))
    });
    this.script
        .line("\n# Throng's flows are calibrated for its default radius, 0.18 m.");
    this.script.line(format!(
        "agent pedestrian {{ speed: normal({} m/s, {} m/s, min: {} m/s, max: {} m/s), radius: \
         {} m }}\n",
        mean?,
        deviation?,
        min?,
        max?,
        number(radius)
    ));
    ground
        .get("sources")
        .items()
        .iter()
        .try_for_each(|source| this.source(source))?;
    ground
        .get("dynamicElements")
        .items()
        .iter()
        .try_for_each(|person| this.person(person))?;
    this.script.line("");
    for (area, index) in ground.get("absorbingAreas").items().iter().zip(1..) {
        this.script.line(format!(
            "situation absorbing_{index} {{ area: {}, on enter {{ leave }} }}",
            shape(&area.get("shape"))?.text
        ));
    }
    for (area, index) in ground.get("measurementAreas").items().iter().zip(1..) {
        match shape(&area.get("shape"))? {
            shape if this.is_on_floor(&shape) => this
                .script
                .line(format!("measure area_{index} {{ area: {} }}", shape.text)),
            _ => this.script.omit(format!(
                "measurement area {index}, which lies in an obstacle"
            )),
        }
    }
    let costs = scenario
        .get("attributesModel")
        .entries()
        .into_iter()
        .map(|(_, model)| model.get("timeCostAttributes").get("type"));
    if costs
        .into_iter()
        .any(|kind| matches!(kind.text(), "NAVIGATION" | "QUEUEING"))
    {
        this.script
            .line("\n# For the floor field that reacts to the crowd.\ncongestion {}");
    }
    let seed = run.get("fixedSeed").number().unwrap_or(1.0);
    this.script.head(
        Some(root.get("name").text())
            .filter(|name| !name.is_empty())
            .unwrap_or("From Vadere"),
        seed,
        limit,
        this.ends_by_itself,
    );
    Ok(this.script)
}

fn place(node: &Node) -> Result<Point, Fault> {
    Ok([node.get("x").number()?, node.get("y").number()?])
}

fn shape(node: &Node) -> Result<Shape, Fault> {
    match node.get("type").text() {
        "POLYGON" => Ok(Shape::polygon(
            node.get("points")
                .items()
                .iter()
                .map(place)
                .collect::<Result<_, _>>()?,
        )),
        "CIRCLE" => Ok(Shape::circle(
            place(&node.get("center"))?,
            node.get("radius").number()?,
        )),
        "RECTANGLE" => {
            let [x, y] = place(node)?;
            Ok(Shape::rect(
                [x, y],
                [
                    x + node.get("width").number()?,
                    y + node.get("height").number()?,
                ],
            ))
        }
        _ => Err(node.get("type").fault("RECTANGLE, POLYGON or CIRCLE")),
    }
}

fn goal(id: i64) -> String {
    format!("target_{id}").replace('-', "minus_")
}

impl Importer {
    fn is_on_floor(&self, shape: &Shape) -> bool {
        shape.region.intersection(&self.floor).area() > 1e-4
    }

    fn note_omissions(&mut self, root: &Node) {
        let scenario = root.get("scenario");
        let script = &mut self.script;
        let model = scenario
            .get("mainModel")
            .text()
            .rsplit('.')
            .next()
            .filter(|name| !name.is_empty())
            .unwrap_or("movement model");
        script.omit(format!(
            "the {model} and its parameters: Throng's default model is used"
        ));
        for (key, node) in scenario
            .get("topography")
            .entries()
            .into_iter()
            .filter(|(key, _)| !KNOWN.contains(key))
        {
            if !node.items().is_empty() || (key == "teleporter" && node.is_used()) {
                script.omit(format!("the topography's {key}"));
            }
        }
        let psychology = scenario
            .get("attributesPsychology")
            .get("usePsychologyLayer");
        let stimuli = scenario.get("stimulusInfos").or(scenario.get("eventInfos"));
        for (node, what) in [
            (psychology, "the psychology layer"),
            (stimuli, "the stimuli"),
            (
                root.get("processWriters").get("files"),
                "the output processors: declare measures instead",
            ),
        ] {
            if node.is_used() {
                script.omit(what);
            }
        }
    }

    fn map(&mut self, ground: &Node) -> Result<(), Fault> {
        let attributes = ground.get("attributes");
        let bounds = attributes.get("bounds");
        let border = if attributes.get("bounded").is_used() {
            attributes.get("boundingBoxWidth").number_or(0.0)?
        } else {
            0.0
        };
        let [x, y] = place(&bounds)?;
        let width = bounds.get("width").number()?;
        let height = bounds.get("height").number()?;
        let site = Shape::rect(
            [x + border, y + border],
            [x + width - border, y + height - border],
        );
        let mut walls = ground
            .get("obstacles")
            .items()
            .iter()
            .map(|wall| shape(&wall.get("shape")))
            .collect::<Result<Vec<_>, _>>()?;
        walls.retain(|wall| !wall.region.is_empty());
        self.floor = site
            .region
            .minus(&walls.iter().map(|wall| &wall.region).collect::<Vec<_>>());
        if !walls.is_empty() {
            self.script.line(format!(
                "let walls = {}\n",
                wrapped(walls.iter().map(|wall| wall.text.clone()), " +")
            ));
        }
        self.script.line(format!(
            "map ground {{ walkable: {}{} }}",
            site.text,
            if walls.is_empty() { "" } else { " - walls" }
        ));
        Ok(())
    }

    fn stairs(&mut self, stairs: &Node, index: u32) -> Result<(), Fault> {
        let corners = shape(&stairs.get("shape"))?.region.rings().concat();
        let [x, y] = place(&stairs.get("upwardDirection"))?;
        let length = libm::hypot(x, y);
        let extent = |[x, y]: Point| {
            corners
                .iter()
                .map(|p| (p[0] * x + p[1] * y) / length)
                .fold((f64::MAX, f64::MIN), |(low, high), at| {
                    (low.min(at), high.max(at))
                })
        };
        let (bottom, top) = extent([x, y]);
        let (right, left) = extent([-y, x]);
        if !(top - bottom > 0.3 && left - right > 0.4) {
            self.script.omit(format!(
                "stairs {index}, which have no size or no direction"
            ));
            return Ok(());
        }
        let line = |along: f64| {
            [right, left]
                .map(|across| {
                    point([
                        (along * x - across * y) / length,
                        (along * y + across * x) / length,
                    ])
                })
                .join(", ")
        };
        let slope = libm::hypot(
            top - bottom,
            RISER * stairs.get("treadCount").number_or(0.0)?,
        )
        .min(1.45 * (top - bottom));
        self.script.line(format!(
            "stairs stairs_{index} {{\nfrom: ground, bottom: line({})\nto: ground, top: \
             line({})\nlength: {} m\n}}",
            line(bottom),
            line(top),
            number(slope + 1e-4)
        ));
        Ok(())
    }

    fn target(&mut self, target: &Node) -> Result<(), Fault> {
        let id = target.get("id").number()? as i64;
        let shape = shape(&target.get("shape"))?;
        if !self.is_on_floor(&shape) || self.targets.contains_key(&id) {
            self.script.omit(format!(
                "target {id}, which lies in an obstacle or has the id of another"
            ));
            return Ok(());
        }
        let waiter = target.get("waiter");
        let seconds = target.get("waitingTime").number_or(0.0)?;
        let wait = match waiter.get("enabled").is_used() {
            true => self.time(&waiter.get("distribution"))?,
            false => (seconds > 0.0).then(|| format!("{} s", number(seconds))),
        };
        let servers = target
            .get("parallelEvents")
            .or(target.get("parallelWaiters"))
            .number_or(0.0)?;
        let service = wait
            .as_ref()
            .filter(|_| servers >= 1.0)
            .map(|time| format!(", service: {time}, servers: {}", servers.round()));
        self.script.line(format!(
            "goal {} {{ area: {}{} }}",
            goal(id),
            shape.text,
            service.as_deref().unwrap_or_default()
        ));
        let absorbs = target
            .get("absorber")
            .get("enabled")
            .or(target.get("absorbing"))
            .is_used();
        self.targets.insert(
            id,
            Target {
                absorbs,
                wait: wait.filter(|_| service.is_none()),
            },
        );
        Ok(())
    }

    fn time(&mut self, distribution: &Node) -> Result<Option<String>, Fault> {
        let seconds =
            |key: &str| Ok::<_, Fault>(format!("{} s", number(distribution.get(key).number()?)));
        Ok(Some(
            match distribution
                .get("type")
                .text()
                .rsplit('.')
                .next()
                .unwrap_or_default()
            {
                "AttributesConstantDistribution" => seconds("updateFrequency")?,
                "AttributesNormalDistribution" => {
                    format!("normal({}, {})", seconds("mean")?, seconds("sd")?)
                }
                "AttributesNegativeExponentialDistribution" => {
                    format!("exponential({})", seconds("mean")?)
                }
                other => {
                    self.script
                        .omit(format!("a target's waiting time by `{other}`"));
                    return Ok(None);
                }
            },
        ))
    }

    /// The entry that sends people to these targets in turn. None if there is none.
    fn errand(&mut self, ids: &Node) -> Result<Option<String>, Fault> {
        let mut steps = Vec::new();
        let mut leaves = false;
        for id in ids.items().iter().map(Node::number) {
            let id = id? as i64;
            let Some(target) = self.targets.get(&id).filter(|_| !leaves) else {
                continue;
            };
            steps.push(format!("go {}", goal(id)));
            steps.extend(target.wait.iter().map(|time| format!("wait {time}")));
            leaves = target.absorbs;
        }
        self.ends_by_itself &= leaves || steps.is_empty();
        match &steps[..] {
            [] => return Ok(None),
            [only] if leaves => return Ok(Some(only.replace("go ", "goal: "))),
            _ => steps.extend(leaves.then(|| "leave".to_owned())),
        }
        let known = self.plans.len();
        let plan = intern(&mut self.plans, steps.join("; ")) + 1;
        if self.plans.len() > known {
            self.script
                .line(format!("plan route_{plan} {{ {} }}", steps.join("; ")));
        }
        Ok(Some(format!("plan: route_{plan}")))
    }

    fn source(&mut self, source: &Node) -> Result<(), Fault> {
        let id = source.get("id").number_or(0.0)?;
        let shape = shape(&source.get("shape"))?;
        let spawner = source.get("spawner");
        let value = |new: &str, old: &str, default: f64| {
            spawner.get(new).or(source.get(old)).number_or(default)
        };
        let start = value("constraintsTimeStart", "startTime", 0.0)?.max(0.0);
        let end = value("constraintsTimeEnd", "endTime", 0.0)?;
        let batch = value("eventElementCount", "spawnNumber", 1.0)?;
        let most = value("constraintsElementsMax", "maxSpawnNumberTotal", -1.0)?;
        let most = if most < 0.0 { f64::INFINITY } else { most };
        let distribution = spawner.get("distribution");
        let Some(errand) = self
            .errand(&source.get("targetIds"))?
            .filter(|_| self.is_on_floor(&shape))
        else {
            self.script.omit(format!(
                "source {id}, which has no target or lies in an obstacle"
            ));
            return Ok(());
        };
        let kind = distribution
            .get("type")
            .or(source.get("interSpawnTimeDistribution"))
            .text()
            .to_lowercase();
        let old = source.get("distributionParameters");
        let parameter = |key: &str| {
            distribution
                .get(key)
                .or(old.get(key))
                .or(old.items().into_iter().next().unwrap_or(old.get(key)))
                .number()
        };
        let stream = match () {
            () if end <= start => None,
            () if kind.contains("constant") => Some((batch / parameter("updateFrequency")?, true)),
            () if kind.contains("poisson") => {
                Some((batch * parameter("numberPedsPerSecond")?, false))
            }
            () if kind.contains("exponential") => Some((batch / parameter("mean")?, false)),
            () => {
                self.script.omit(format!(
                    "the schedule of source {id}: only its first batch comes"
                ));
                None
            }
        };
        let amount = match stream.filter(|(rate, _)| rate.is_finite() && *rate > 0.0) {
            None => crowd(
                batch.min(most),
                start,
                &shape.region.intersection(&self.floor),
                self.radius,
            ),
            Some((rate, is_regular)) => {
                if batch > 1.0 {
                    self.script.omit(format!(
                        "the batches of source {id}: \
                         its people come one by one, at the same mean rate"
                    ));
                }
                self.ends_by_itself &= end < self.limit || most.is_finite();
                // Vadere also spawns at the very end.
                let count = most.min(if is_regular {
                    batch * (((end - start) * rate / batch + 1e-9).floor() + 1.0)
                } else {
                    f64::INFINITY
                });
                let count = if count.is_finite() {
                    format!(", count: {}", count.round())
                } else {
                    String::new()
                };
                let rest = if is_regular {
                    String::new()
                } else {
                    format!(", arrivals: poisson, until: {} s", number(end))
                };
                format!(
                    "rate: {} /s{count}, start: {} s{rest}",
                    number(rate),
                    number(start)
                )
            }
        };
        if source
            .get("groupSizeDistribution")
            .items()
            .iter()
            .skip(1)
            .any(Node::is_used)
        {
            self.script.omit(format!(
                "the groups of source {id}: its people come alone; see `group`"
            ));
        }
        self.script.line(format!(
            "spawn {{ {amount}, {errand}, area: {} }}",
            shape.text
        ));
        Ok(())
    }

    fn person(&mut self, person: &Node) -> Result<(), Fault> {
        let at = point(place(&person.get("position"))?);
        match self.errand(&person.get("targetIds"))? {
            Some(errand) => {
                self.script.line(format!("spawn {{ at: {at}, {errand} }}"));
                self.script
                    .omit("the own speeds of single pedestrians: they are drawn as for the rest");
            }
            None => self
                .script
                .omit(format!("the pedestrian at {at}, who has no target")),
        }
        Ok(())
    }
}
