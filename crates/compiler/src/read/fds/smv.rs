//! The `.smv` file, which lists the meshes of a run and the slice files on them.

use crate::limits;
use crate::read::{Fault, lines};
use std::ops::Range;

const HINT: &str = "FDS writes this file; it may have been cut short or edited";

pub(crate) struct Case {
    pub meshes: Vec<Mesh>,
    pub slices: Vec<Slice>,
    /// The time up to which FDS was asked to compute, in seconds.
    pub planned_end: Option<f64>,
}

#[derive(Default)]
pub(crate) struct Mesh {
    /// Along x, y and z.
    cells: [usize; 3],
    /// The rising coordinates of the nodes along x, y and z.
    pub nodes: [Vec<f64>; 3],
    pub obstacles: Vec<NodeBox>,
}

/// The first and the last node along x, y and z.
pub(crate) type NodeBox = [[usize; 2]; 3];

pub(crate) struct Slice {
    pub mesh: usize,
    /// Index i then stands for the cell between the nodes i - 1 and i.
    pub is_cell_centred: bool,
    pub bounds: NodeBox,
    pub file: String,
    pub quantity: String,
    pub unit: String,
}

struct Parser<'a, L: Iterator<Item = (&'a str, Range<usize>)>> {
    lines: L,
    /// The line that was read last.
    at: Range<usize>,
}

impl<'a, L: Iterator<Item = (&'a str, Range<usize>)>> Parser<'a, L> {
    fn next(&mut self) -> Option<&'a str> {
        let (line, at) = self.lines.next()?;
        if !line.trim().is_empty() {
            self.at = at;
        }
        Some(line)
    }

    fn fault(&self, message: impl Into<String>) -> Fault {
        Fault::new(message, HINT).at(self.at.clone())
    }

    fn line(&mut self, what: &str) -> Result<&'a str, Fault> {
        let line = self.next().map(str::trim);
        line.ok_or_else(|| self.fault(format!("the file ends before {what}")))
    }

    /// The first numbers of a text.
    fn numbers_in<T: std::str::FromStr, const N: usize>(
        &self,
        text: &str,
        what: &str,
    ) -> Result<[T; N], Fault> {
        let words = text.split_whitespace().take(N);
        let numbers: Vec<T> = words.map_while(|word| word.parse().ok()).collect();
        numbers
            .try_into()
            .map_err(|_| self.fault(format!("expected {what}")))
    }

    fn numbers<T: std::str::FromStr, const N: usize>(
        &mut self,
        what: &str,
    ) -> Result<[T; N], Fault> {
        let line = self.line(what)?;
        self.numbers_in(line, what)
    }

    fn node_box(&self, text: &str, what: &str) -> Result<NodeBox, Fault> {
        let indices: [i64; 6] = self.numbers_in(text, what)?;
        let [i1, i2, j1, j2, k1, k2] = indices.map(|index| index.max(0) as usize);
        Ok([[i1, i2], [j1, j2], [k1, k2]])
    }

    fn mesh(&mut self) -> Result<Mesh, Fault> {
        let cells: [usize; 3] = self.numbers("the mesh's counts of cells")?;
        if cells
            .iter()
            .any(|count| !(1..=limits::FDS_SIDE).contains(count))
        {
            let message = format!("a mesh must have 1 to {} cells each way", limits::FDS_SIDE);
            return Err(self.fault(message));
        }
        Ok(Mesh {
            cells,
            ..Mesh::default()
        })
    }

    fn nodes(&mut self, cells: usize) -> Result<Vec<f64>, Fault> {
        let [skipped]: [usize; 1] = self.numbers("the count of the mesh's transformations")?;
        for _ in 0..skipped {
            self.line("the mesh's nodes")?;
        }
        let mut nodes: Vec<f64> = Vec::new();
        for _ in 0..=cells {
            let [_, at]: [f64; 2] = self.numbers("a node's index and coordinate")?;
            let rises = nodes.last().is_none_or(|&before| before < at);
            if !(rises && at.abs() <= limits::COORDINATE) {
                return Err(self.fault("a node must lie beyond the one before it"));
            }
            nodes.push(at);
        }
        Ok(nodes)
    }

    /// A line of coordinates for each comes first, and then a line of nodes for each.
    fn obstacles(&mut self) -> Result<Vec<NodeBox>, Fault> {
        const WHAT: &str = "an obstacle's nodes";
        let [count]: [usize; 1] = self.numbers("the count of obstacles")?;
        for _ in 0..count {
            self.line(WHAT)?;
        }
        let obstacle = |_| self.line(WHAT).and_then(|line| self.node_box(line, WHAT));
        (0..count).map(obstacle).collect()
    }

    /// `heading` is what follows the keyword.
    fn slice(
        &mut self,
        heading: &str,
        is_cell_centred: bool,
        meshes: &[Mesh],
    ) -> Result<Slice, Fault> {
        let [number]: [usize; 1] = self.numbers_in(heading, "the number of the slice's mesh")?;
        let Some(mesh) = number.checked_sub(1).and_then(|index| meshes.get(index)) else {
            return Err(self.fault(format!("there is no mesh {number}")));
        };
        if mesh.nodes.iter().any(Vec::is_empty) {
            return Err(self.fault(format!("mesh {number} lacks `TRNX`, `TRNY` or `TRNZ`")));
        }
        let (_, indices) = heading.rsplit_once('&').unwrap_or_default();
        let bounds = self.node_box(
            indices,
            "the slice's six indices after `&`, as FDS 6 writes them",
        )?;
        let mut sides = bounds.iter().zip(mesh.cells);
        if !sides.all(|(&[first, last], cells)| first <= last && last <= cells) {
            return Err(self.fault(format!("this slice does not lie within mesh {number}")));
        }
        let file = self.line("the slice's file")?.to_owned();
        let quantity = self.line("the slice's quantity")?.to_uppercase();
        self.line("the slice's short name")?;
        Ok(Slice {
            mesh: number - 1,
            is_cell_centred,
            bounds,
            file,
            quantity,
            unit: self.line("the slice's unit")?.to_owned(),
        })
    }
}

pub(crate) fn read(text: &str) -> Result<Case, Fault> {
    let mut parser = Parser {
        lines: lines(text),
        at: 0..0,
    };
    let mut case = Case {
        meshes: Vec::new(),
        slices: Vec::new(),
        planned_end: None,
    };
    // A keyword starts its line. Lines of data, even the title, start with a space.
    while let Some(line) = parser.next() {
        let (keyword, rest) = line.split_once(' ').unwrap_or((line, ""));
        let axis = ["TRNX", "TRNY", "TRNZ"]
            .iter()
            .position(|&own| own == keyword);
        match (keyword, axis, case.meshes.last_mut()) {
            ("GRID", ..) => case.meshes.push(parser.mesh()?),
            ("TIMES", ..) => {
                let [_, end]: [f64; 2] = parser.numbers("the times of the start and the end")?;
                case.planned_end = Some(end);
            }
            (_, Some(axis), Some(mesh)) => mesh.nodes[axis] = parser.nodes(mesh.cells[axis])?,
            ("OBST", _, Some(mesh)) => mesh.obstacles = parser.obstacles()?,
            ("SLCF" | "SLCC", ..) => {
                let slice = parser.slice(rest, keyword == "SLCC", &case.meshes)?;
                case.slices.push(slice);
            }
            _ => {}
        }
        if case.slices.len() > limits::FDS_SLICES {
            return Err(parser.fault(format!("it has more than {} slices", limits::FDS_SLICES)));
        }
    }
    if case.meshes.is_empty() {
        let hint = "name the `.smv` file that FDS writes beside its results, and not its input";
        return Err(Fault::new("it lists no mesh", hint));
    }
    Ok(case)
}
