//! A run in progress, as the library shows it.

use crate::Error;
use throng_bundle::Scenario;
use throng_record::Tally;
use throng_runtime::{Event, Refusal};

/// One run of a [`Scenario`](crate::Scenario).
pub struct Simulation {
    inner: throng_runtime::Simulation,
    tally: Tally,
}

impl Simulation {
    pub(crate) fn new(inner: throng_runtime::Simulation) -> Simulation {
        Simulation {
            tally: Tally::new(&inner),
            inner,
        }
    }

    /// Advances by the scenario's `step`. A program may go on stepping after the run is finished.
    pub fn step(&mut self) {
        self.inner.step();
        self.tally.observe(&self.inner);
    }

    /// Steps until the run is finished, and sums it up.
    pub fn run(&mut self) -> Summary {
        while !self.is_finished() {
            self.step();
        }
        self.summary()
    }

    /// Seconds since the start.
    pub fn time(&self) -> f64 {
        self.inner.time()
    }

    /// Whether nobody remains or is due, the scenario's `duration` has passed, or there is an
    /// [error](Self::error).
    pub fn is_finished(&self) -> bool {
        self.inner.is_finished()
    }

    /// The fault in the script that has ended the run, such as a division by zero.
    pub fn error(&self) -> Option<Error> {
        crate::faults::fault(&self.inner).map(Error)
    }

    /// The value of a global `var` or a `signal`, with 1 for true and 0 for false.
    pub fn get(&self, name: &str) -> Option<f64> {
        self.inner
            .bundle()
            .scenario
            .program
            .global(name)
            .map(|index| self.inner.globals()[index])
    }

    /// Changes a global `var` or a `signal`. People react at the end of the next step.
    pub fn set(&mut self, name: &str, value: impl Into<f64>) -> Result<(), Error> {
        let (index, value) =
            crate::call::settable(&self.inner.bundle().scenario, name, value.into())?;
        self.inner.set_global(index, value);
        Ok(())
    }

    /// Adds one person, or one group, of a named `spawn` at a point on that spawn's map.
    /// The spawn says who they are and what they do; with `count: 0` it brings nobody by itself.
    /// Gives their id, or the leader's, or None if others are in the way just now.
    /// It fails if no body fits there or their goal cannot be reached from there.
    ///
    /// ```
    /// let mut simulation = throng::Scenario::from_source(
    ///     "map hall { walkable: rect(0, 0, 9, 9) }
    ///      goal exit { area: rect(8, 0, 9, 9) }
    ///      spawn guest { count: 0, area: hall, goal: exit }",
    /// )?
    /// .start()?;
    /// assert_eq!(simulation.spawn("guest", [2.0, 3.0])?, Some(1));
    /// assert_eq!(simulation.spawn("guest", [2.0, 3.0])?, None);
    /// assert_eq!(simulation.run().figure("agents.left"), Some(1.0));
    /// # Ok::<(), throng::Error>(())
    /// ```
    pub fn spawn(&mut self, name: &str, [x, y]: [f64; 2]) -> Result<Option<u32>, Error> {
        let scenario = &self.inner.bundle().scenario;
        let index = scenario
            .spawns
            .position(|spawn| spawn.name == name && !name.is_empty());
        let index =
            index.ok_or_else(|| Error::saying(format!("there is no spawn called `{name}`")))?;
        let position = scenario.maps[scenario.spawns[index].map].to_local([x, y]);
        match self.inner.add(index, position) {
            Ok(id) => {
                self.tally.observe_added(&self.inner);
                Ok(Some(id.0))
            }
            Err(Refusal::Taken) => Ok(None),
            Err(Refusal::Unusable) => Err(Error::saying(format!(
                "nobody of `{name}` can stand at ({x}, {y}), or reach their goal from there"
            ))),
        }
    }

    /// What `log` wrote in the last step, each text with its person's id or None at top level, in
    /// the order of those.
    pub fn log(&self) -> Vec<(Option<u32>, &str)> {
        let messages = &self.inner.bundle().scenario.program.messages;
        let line = |event: &Event| match *event {
            Event::Logged { id, message } => {
                Some(((id.0 > 0).then_some(id.0), messages[message].as_str()))
            }
            _ => None,
        };
        let mut lines: Vec<_> = self.inner.events().iter().filter_map(line).collect();
        lines.sort_by_key(|line| line.0);
        lines
    }

    /// Everyone present but the casualties, in no particular order.
    pub fn people(&self) -> impl Iterator<Item = Person<'_>> {
        let scenario = &self.inner.bundle().scenario;
        self.inner
            .people()
            .filter(|person| !person.has_left() && !person.is_casualty())
            .map(move |inner| Person { inner, scenario })
    }

    /// The whole run as it stands, kept in memory. The run itself goes on unchanged.
    ///
    /// ```
    /// let mut simulation = throng::Scenario::from_source(
    ///     "map hall { walkable: rect(0, 0, 9, 9) }
    ///      goal exit { area: rect(8, 0, 9, 9) }
    ///      spawn { count: 20, area: hall, goal: exit }",
    /// )?
    /// .start()?;
    /// simulation.step();
    /// let snapshot = simulation.snapshot();
    /// assert_eq!(snapshot.resume().run().to_json(), simulation.run().to_json());
    /// # Ok::<(), throng::Error>(())
    /// ```
    pub fn snapshot(&self) -> Snapshot {
        Snapshot {
            inner: self.inner.snapshot(),
            tally: self.tally.clone(),
        }
    }

    /// The figures of the run so far.
    pub fn summary(&self) -> Summary {
        Summary(self.tally.summary(&self.inner))
    }
}

/// A run at one moment, from [`Simulation::snapshot`].
#[derive(Clone)]
pub struct Snapshot {
    inner: throng_runtime::Snapshot,
    tally: Tally,
}

impl Snapshot {
    /// A run that goes on from this moment, exactly as the original would with the same input.
    /// Any number of runs can go on from one snapshot. They share its registered functions.
    pub fn resume(&self) -> Simulation {
        Simulation {
            inner: self.inner.resume(),
            tally: self.tally.clone(),
        }
    }

    /// Seconds since the start.
    pub fn time(&self) -> f64 {
        self.inner.time()
    }
}

/// One person at one moment.
#[derive(Clone, Copy)]
pub struct Person<'a> {
    inner: throng_runtime::Person<'a>,
    scenario: &'a Scenario,
}

impl<'a> Person<'a> {
    /// From 1, in the order of spawning.
    pub fn id(&self) -> u32 {
        self.inner.id().0
    }

    /// The name of their `agent` type.
    pub fn kind(&self) -> &'a str {
        &self.scenario.agents[self.inner.agent_type()].name
    }

    /// The name of the map that they are on.
    pub fn map(&self) -> &'a str {
        &self.scenario.maps[self.inner.map()].name
    }

    /// In metres, in the script's coordinates.
    pub fn position(&self) -> [f64; 2] {
        self.scenario.maps[self.inner.map()].to_world(self.inner.position())
    }

    /// In metres per second, over the last step.
    pub fn velocity(&self) -> [f64; 2] {
        let moved = self.inner.position() - self.inner.previous();
        [moved.x, moved.y].map(|metres| f64::from(metres) / self.scenario.step)
    }

    /// The unit vector that they face along.
    pub fn heading(&self) -> [f64; 2] {
        [self.inner.facing().x, self.inner.facing().y].map(f64::from)
    }

    /// The intensity of an `emotion`, from 0 to 1, if there is one of this name.
    pub fn emotion(&self, name: &str) -> Option<f64> {
        self.scenario
            .emotions
            .position(|emotion| emotion.name == name)
            .map(|index| self.inner.emotion(index))
    }

    /// Their fractional effective dose of smoke so far.
    pub fn dose(&self) -> f64 {
        self.inner.dose()
    }

    /// If they are in a group, the id of its present leader, which may be their own.
    pub fn leader(&self) -> Option<u32> {
        self.inner.leader().map(|leader| leader.0)
    }

    /// In metres.
    pub fn radius(&self) -> f64 {
        self.inner.radius().into()
    }
}

/// The content of `summary.json`.
#[derive(Clone, Debug)]
pub struct Summary(throng_record::Summary);

impl Summary {
    /// In seconds; None while anyone remains or is due.
    pub fn evacuation_time(&self) -> Option<f64> {
        self.0.evacuation_time
    }

    /// A number by its keys in the JSON, such as `"agents.left"` or `"measures.doorway.flow"`.
    /// None if it is null or there is no such figure.
    pub fn figure(&self, path: &str) -> Option<f64> {
        self.0.figure(&throng_compiler::names_in_path(path))
    }

    /// Whether every `expect` holds.
    pub fn meets_expectations(&self) -> bool {
        self.0.meets_expectations()
    }

    /// The same bytes as `throng run` writes.
    pub fn to_json(&self) -> String {
        self.0.to_json()
    }
}
