//! Reads the lines of a DXF drawing, with its blocks inserted and in metres.

mod curves;
mod records;

use super::Fault;
use crate::limits;
use crate::region::Point;
use records::Record;
use std::collections::{BTreeSet, HashMap};
use throng_syntax::{did_you_mean, listed};

const MAX_NESTING: usize = 32;
/// Entities gone through, counting each time that a block is inserted.
const MOST_ENTITIES: usize = 5_000_000;
/// How far a chord may be from its arc, in metres.
const TOLERANCE: f64 = 0.002;
/// The metres of each value of `$INSUNITS`. A drawing that names none is taken to be in metres.
const UNITS: [(u32, f64); 9] = [
    (1, 0.0254),
    (2, 0.3048),
    (4, 0.001),
    (5, 0.01),
    (6, 1.0),
    (7, 1000.0),
    (10, 0.9144),
    (14, 0.1),
    (21, 1200.0 / 3937.0),
];

/// The images of the two unit vectors and of the origin.
#[derive(Clone, Copy)]
struct Transform([Point; 3]);

impl Transform {
    fn apply(self, [x, y]: Point) -> Point {
        [0, 1].map(|axis| self.0[0][axis] * x + self.0[1][axis] * y + self.0[2][axis])
    }

    fn after(self, inner: Transform) -> Transform {
        let linear = Transform([self.0[0], self.0[1], [0.0; 2]]);
        Transform([
            linear.apply(inner.0[0]),
            linear.apply(inner.0[1]),
            self.apply(inner.0[2]),
        ])
    }

    fn scale(self) -> f64 {
        libm::hypot(self.0[0][0], self.0[0][1]).max(libm::hypot(self.0[1][0], self.0[1][1]))
    }
}

struct Reader<'a> {
    /// By name in capitals: the record that begins each, and its entities.
    blocks: HashMap<String, (&'a Record<'a>, &'a [Record<'a>])>,
    wanted: Option<String>,
    /// The layers that hold lines, and the kinds of entity on the wanted layer that are none.
    layers: BTreeSet<&'a str>,
    others: BTreeSet<&'a str>,
    chains: Vec<Vec<Point>>,
    vertices: usize,
    entities: usize,
}

/// Says what a file is that no decoding would make a DXF text of.
pub(crate) fn refuse_binary(bytes: &[u8]) -> Result<(), Fault> {
    match bytes {
        _ if bytes.starts_with(b"AutoCAD Binary DXF") => {
            Err(Fault::new("it is a binary DXF", "save it as ASCII DXF"))
        }
        [b'A', b'C', b'1', ..] => Err(Fault::new("it is a DWG drawing", "save it as ASCII DXF")),
        _ => Ok(()),
    }
}

/// The lines on one layer, or on all. `unit` overrides the drawing's own.
pub(crate) fn read(
    text: &str,
    layer: Option<&str>,
    unit: Option<f64>,
) -> Result<Vec<Vec<Point>>, Fault> {
    let records = records::read(text)?;
    let section = |name: &str| {
        let start = records.iter().position(|record| {
            record.kind == "SECTION"
                && record
                    .text(2)
                    .is_some_and(|own| own.eq_ignore_ascii_case(name))
        });
        records[start.unwrap_or(records.len())..]
            .split(|record| record.kind == "ENDSEC")
            .next()
            .unwrap_or_default()
    };
    let header = section("HEADER")
        .first()
        .map_or(&[][..], |record| &record.tags);
    let code = header
        .windows(2)
        .find(|pair| pair[0].value.eq_ignore_ascii_case("$INSUNITS"))
        .map_or(Ok(0.0), |pair| pair[1].number())?;
    let unit = match (unit, UNITS.iter().find(|known| f64::from(known.0) == code)) {
        (Some(unit), _) | (None, Some(&(_, unit))) => unit,
        _ if code == 0.0 => 1.0,
        _ => {
            return Err(Fault::new(
                format!("its unit, number {code}, is not one for a plan"),
                "give the length of one unit, like `unit: 1 mm`",
            ));
        }
    };
    let blocks = section("BLOCKS")
        .split(|record| record.kind == "ENDBLK")
        .filter_map(|records| {
            let (head, entities) = records
                [records.iter().position(|record| record.kind == "BLOCK")?..]
                .split_first()?;
            Some((head.text(2)?.to_uppercase(), (head, entities)))
        });
    let (layers, others, chains) = Default::default();
    let mut reader = Reader {
        blocks: blocks.collect(),
        wanted: layer.map(|name| name.trim().to_lowercase()),
        layers,
        others,
        chains,
        vertices: 0,
        entities: 0,
    };
    reader.add(
        section("ENTITIES").get(1..).unwrap_or_default(),
        Transform([[unit, 0.0], [0.0, unit], [0.0; 2]]),
        "0",
        0,
    )?;
    if reader.chains.is_empty() {
        Err(reader.emptiness(layer))
    } else {
        Ok(reader.chains)
    }
}

impl<'a> Reader<'a> {
    /// What a block has on layer 0 lies on the layer that it is inserted on.
    fn add(
        &mut self,
        entities: &'a [Record<'a>],
        transform: Transform,
        outer_layer: &'a str,
        depth: usize,
    ) -> Result<(), Fault> {
        for (index, entity) in entities.iter().enumerate() {
            self.spend(entity, 0)?;
            let layer = entity
                .text(8)
                .filter(|&layer| layer != "0")
                .unwrap_or(outer_layer);
            let is_wanted = self
                .wanted
                .as_ref()
                .is_none_or(|wanted| *wanted == layer.to_lowercase());
            if entity.number(67, 0.0)? == 1.0 {
                // It is on a sheet for printing.
            } else if entity.kind == "INSERT" {
                self.insert(entity, transform, layer, depth)?;
            } else if let Some(chain) = curves::chain(
                entity,
                &entities[index + 1..],
                if is_wanted {
                    TOLERANCE / transform.scale().max(1e-9)
                } else {
                    f64::MAX
                },
            )? {
                self.layers.insert(layer);
                if is_wanted && chain.len() > 1 {
                    self.spend(entity, chain.len())?;
                    let chain: Vec<Point> = chain.into_iter().map(|p| transform.apply(p)).collect();
                    if !chain
                        .iter()
                        .flatten()
                        .all(|value| value.abs() <= limits::COORDINATE)
                    {
                        return Err(Fault::new(
                            "this lies too far out",
                            "check the drawing's unit",
                        )
                        .at(entity.at.clone()));
                    }
                    self.chains.push(chain);
                }
            } else if is_wanted {
                self.others.insert(&entity.kind);
            }
        }
        Ok(())
    }

    fn spend(&mut self, entity: &Record, vertices: usize) -> Result<(), Fault> {
        self.entities += 1 + entity.tags.len() / 20;
        self.vertices += vertices;
        if self.entities > MOST_ENTITIES || self.vertices > limits::VERTICES {
            let message = format!(
                "with its blocks inserted, \
                 the drawing has more than {MOST_ENTITIES} entities or {} corners",
                limits::VERTICES
            );
            return Err(
                Fault::new(message, "export only the layers with walls").at(entity.at.clone())
            );
        }
        Ok(())
    }

    fn insert(
        &mut self,
        entity: &'a Record<'a>,
        outer: Transform,
        layer: &'a str,
        depth: usize,
    ) -> Result<(), Fault> {
        let name = entity.text(2).unwrap_or_default();
        let Some(&(head, entities)) = self.blocks.get(&name.to_uppercase()) else {
            return Err(Fault::new(
                format!("block `{name}` is not in the drawing"),
                "bind external references before saving",
            )
            .at(entity.at.clone()));
        };
        if depth == MAX_NESTING {
            let message =
                format!("block `{name}` holds itself, or blocks nest more than {MAX_NESTING} deep");
            return Err(Fault::new(message, "explode it").at(entity.at.clone()));
        }
        let angle = entity.number(50, 0.0)?.to_radians();
        let side = curves::mirror(entity)?;
        let at = entity.point(10)?;
        let base = head.point(10)?;
        let sin = libm::sin(angle);
        let cos = libm::cos(angle);
        let x = entity.number(41, 1.0)?;
        let y = entity.number(42, 1.0)?;
        let placed = outer.after(Transform([
            [side * cos, sin],
            [-side * sin, cos],
            [side * at[0], at[1]],
        ]));
        let [columns, rows] =
            [entity.number(70, 1.0)?, entity.number(71, 1.0)?].map(|count| count.max(1.0) as u32);
        let spacing = [entity.number(44, 0.0)?, entity.number(45, 0.0)?];
        for (column, row) in (0..columns)
            .flat_map(|column| (0..rows).map(move |row| (f64::from(column), f64::from(row))))
        {
            self.spend(entity, 0)?;
            let origin = [
                column * spacing[0] - x * base[0],
                row * spacing[1] - y * base[1],
            ];
            self.add(
                entities,
                placed.after(Transform([[x, 0.0], [0.0, y], origin])),
                layer,
                depth + 1,
            )?;
        }
        Ok(())
    }

    fn emptiness(&self, layer: Option<&str>) -> Fault {
        let names = || self.layers.iter().copied();
        let present = match self.layers.len() {
            0 => "draw the plan in model space, with lines, polylines, arcs or circles".to_owned(),
            _ => format!(
                "the layers with lines are {}",
                names()
                    .map(|name| format!("`{name}`"))
                    .take(200)
                    .collect::<Vec<_>>()
                    .join(", ")
            ),
        };
        match layer {
            Some(layer) if !self.others.is_empty() => Fault::new(
                format!(
                    "layer `{layer}` has no lines, only {}",
                    listed(self.others.iter().copied(), "and")
                ),
                present,
            ),
            Some(layer) => Fault::new(
                format!("it has no layer `{layer}`"),
                did_you_mean(layer, names())
                    .map_or(present.clone(), |near| format!("{present}; {near}")),
            ),
            None => Fault::new("it has no lines", present),
        }
    }
}
