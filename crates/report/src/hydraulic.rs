//! The hand calculation: its steps, and why the simulation gives another time.

use crate::words::{clipped, counted, duration, grouped};
use serde_json::{Value, json};
use throng_bundle::{ComponentKind, Going, Scenario};
use throng_record::{Element, Ground, Hydraulic, PassageFigures, Stretch, Summary};

/// Two figures that differ by less than this share are not worth a remark.
const NOTABLE: f64 = 0.1;
/// So many names are given in a sentence.
const MOST_NAMED: usize = 4;
const LONGEST_NAME: usize = 60;

/// The context of `hydraulic.html`. `time` and `governs` are there for the first screen.
pub(crate) fn context(scenario: &Scenario, summary: &Summary) -> Option<Value> {
    let hydraulic = summary.hydraulic.as_ref()?;
    let comparison = Comparison {
        scenario,
        summary,
        hydraulic,
    };
    Some(json!({
        "time": duration(hydraulic.evacuation_time),
        "uncounted": uncounted(hydraulic),
        "governs": governing(summary),
        "result": comparison.result(),
        "reasons": comparison.reasons(),
        "elements": hydraulic.elements.iter().map(element_row).collect::<Vec<_>>(),
        "cases": cases(hydraulic),
        "limits": limits(scenario, hydraulic),
    }))
}

/// Those whom the calculation leaves out, in a few words.
fn uncounted(hydraulic: &Hydraulic) -> Option<String> {
    let left_out = hydraulic.left_out;
    match (left_out.by_lift, left_out.no_way + left_out.no_exit) {
        (0, 0) => None,
        (by_lift, 0) => Some(counted(by_lift.into(), "lift user", "lift users")),
        (by_lift, others) => Some(counted((by_lift + others).into(), "person", "people")),
    }
}

/// The result in one line, for the terminal.
pub fn hydraulic_line(summary: &Summary) -> Option<String> {
    let hydraulic = summary.hydraulic.as_ref()?;
    let time = duration(hydraulic.evacuation_time);
    let governs = governing(summary).unwrap_or("the last person's start and walk".to_owned());
    let left_out = hydraulic.left_out;
    let without = match left_out.by_lift + left_out.no_way + left_out.no_exit {
        0 => String::new(),
        count => format!(", leaving out {}", people(count)),
    };
    Some(format!(
        "by the SFPE hand calculation: {time}, governed by {governs}{without}"
    ))
}

fn name(name: &str) -> String {
    clipped(name, LONGEST_NAME)
}

/// The element that governs, in a few words.
fn governing(summary: &Summary) -> Option<String> {
    let governs = summary.hydraulic.as_ref()?.governs.as_ref()?;
    let is_stair = summary.stairs.contains_key(governs) && !summary.doors.contains_key(governs);
    Some(format!(
        "{}{}",
        if is_stair { "stair " } else { "" },
        name(governs)
    ))
}

fn people(count: u32) -> String {
    counted(count.into(), "person", "people")
}

fn element_row(element: &Element) -> Value {
    let kind = match element.kind {
        ComponentKind::Door => "door",
        ComponentKind::Opening => "opening",
        ComponentKind::Corridor => "corridor",
        ComponentKind::Aisle => "aisle",
        ComponentKind::Seatway => "seatway",
        ComponentKind::Stair => "stair",
        ComponentKind::Ramp => "ramp",
        ComponentKind::Escalator => "escalator",
    };
    let mut remarks = vec![kind.to_owned()];
    remarks.extend((element.flight.as_deref()).map(|flight| format!("at {}", name(flight))));
    if element.alike > 0 {
        let all = grouped(u64::from(element.alike) + 1);
        remarks.push(format!("the busiest of {all} alike"));
    }
    if element.calculated_flow < element.specific_flow * element.effective_width - 1e-3 {
        remarks.push("held to its max_flow".to_owned());
    }
    json!({
        "name": name(&element.name),
        "remark": remarks.join(", "),
        "figures": [
            grouped(element.people.into()),
            format!("{:.2}", element.clear_width),
            format!("{:.2}", element.boundary_layer),
            format!("{:.2}", element.effective_width),
            format!("{:.2}", element.specific_flow),
            format!("{:.3}", element.calculated_flow),
            format!("{:.1}", element.passage_time),
        ],
    })
}

fn step(what: &str, working: String, seconds: f64) -> Value {
    json!({ "what": what, "working": working, "time": format!("{seconds:.1}") })
}

fn walk_step(what: &str, way: &[Stretch]) -> Option<Value> {
    let stretches: Vec<String> = way.iter().map(stretch_words).collect();
    (!way.is_empty()).then(|| step(what, stretches.join(" + "), Stretch::time_of(way)))
}

fn stretch_words(stretch: &Stretch) -> String {
    let ground = match stretch.ground {
        Ground::Level => "",
        Ground::Stairs => " of stairs",
        Ground::Escalator => " of escalator",
    };
    let Stretch { length, speed, .. } = stretch;
    let density = stretch
        .density
        .map(|density| format!(" ({density:.2} /m²)"));
    let density = density.unwrap_or_default();
    format!("{length:.1} m{ground} at {speed:.2} m/s{density}")
}

/// The two sums, of which the greater is the result.
fn cases(hydraulic: &Hydraulic) -> Vec<Value> {
    let case = |title: String, steps: &[Option<Value>], time: f64, governs: bool| {
        let steps: Vec<&Value> = steps.iter().flatten().collect();
        json!({ "title": title, "steps": steps, "time": format!("{time:.1}"), "governs": governs })
    };
    let mut cases = Vec::new();
    if let Some((queue, element)) = hydraulic.queue.as_ref().zip(hydraulic.elements.first()) {
        let mut passage = format!(
            "{} at {:.3} /s",
            people(queue.people),
            element.calculated_flow
        );
        if queue.people < element.people {
            let others = grouped((element.people - queue.people).into());
            passage += &format!("; the other {others} pass outside this queue");
        }
        let steps = [
            Some(step(
                "Pre-movement",
                "of the first in the queue".to_owned(),
                queue.pre_movement,
            )),
            walk_step("Travel of the first", &queue.approach),
            (queue.shut > 0.0).then(|| step("Wait", "until it opens".to_owned(), queue.shut)),
            Some(step("Passage", passage, queue.passage_time)),
            walk_step("Travel of the last", &queue.onward),
        ];
        let title = format!("The queue at {}", name(&element.name));
        cases.push(case(title, &steps, queue.time, hydraulic.governs.is_some()));
    }
    let walker = &hydraulic.last_walker;
    let steps = [
        Some(step(
            "Pre-movement",
            "of that person".to_owned(),
            walker.pre_movement,
        )),
        walk_step("Travel", &walker.way),
    ];
    let title = "The last one out, were there no queues".to_owned();
    cases.push(case(
        title,
        &steps,
        walker.time,
        hydraulic.governs.is_none(),
    ));
    cases
}

/// What the calculation leaves out or assumes in this scenario.
fn limits(scenario: &Scenario, hydraulic: &Hydraulic) -> Vec<String> {
    let left_out = hydraulic.left_out;
    let groups = [
        (left_out.by_lift, "who can leave only by lift"),
        (left_out.no_way, "with no way out on foot"),
        (left_out.no_exit, "who never set out for an exit"),
    ];
    let groups = groups.into_iter().filter(|&(count, _)| count > 0);
    let mut limits: Vec<String> = groups
        .map(|(count, who)| format!("It leaves out {} {who}.", people(count)))
        .collect();
    for (names, how) in [
        (&hydraulic.shut, "shut"),
        (&hydraulic.taken_as_open, "open, though shut for a while"),
    ] {
        limits.extend(listed(names).map(|names| format!("Taken as {how}: {names}.")));
    }
    let mut stairs = scenario.stairs.iter();
    if stairs.any(|stairs| stairs.has_fixed_steps() && stairs.riser.is_none()) {
        limits
            .push("Stairs without a given riser and tread are taken as 178 by 279 mm.".to_owned());
    }
    limits
}

/// None if there are no names.
fn listed(names: &[String]) -> Option<String> {
    let first: Vec<String> = names.iter().take(MOST_NAMED).map(|own| name(own)).collect();
    match names.len() - first.len() {
        _ if names.is_empty() => None,
        0 => Some(first.join(", ")),
        more => Some(format!("{} and {more} more", first.join(", "))),
    }
}

/// The calculation beside the run.
struct Comparison<'a> {
    scenario: &'a Scenario,
    summary: &'a Summary,
    hydraulic: &'a Hydraulic,
}

impl Comparison<'_> {
    fn result(&self) -> String {
        let by_hand = self.hydraulic.evacuation_time;
        let calculated = format!(
            "The SFPE hydraulic method gives {} for {}",
            duration(by_hand),
            people(self.hydraulic.people)
        );
        let Some(simulated) = self.summary.evacuation_time.filter(|_| by_hand > 0.0) else {
            return format!("{calculated}.");
        };
        let difference = match (100.0 * (simulated / by_hand - 1.0)).round() {
            percent if percent > 0.0 => format!("{percent}% more"),
            percent if percent < 0.0 => format!("{}% less", -percent),
            _ => "the same".to_owned(),
        };
        let simulated = duration(simulated);
        format!("{calculated}. The simulation took {simulated}, which is {difference}.")
    }

    fn reasons(&self) -> Vec<String> {
        let reasons = [
            self.lifts(),
            self.flow(),
            self.uneven_use(),
            self.late_start(),
            self.own_speed(),
            self.dangers(),
        ];
        reasons.into_iter().flatten().collect()
    }

    /// What the run counted at an element.
    fn simulated(&self, element: &Element) -> Option<&PassageFigures> {
        let name = element.flight.as_ref().unwrap_or(&element.name);
        match element.kind {
            ComponentKind::Stair | ComponentKind::Ramp | ComponentKind::Escalator => {
                self.summary.stairs.get(name)?.passage.as_ref()
            }
            _ => Some(&self.summary.doors.get(name)?.passage),
        }
    }

    fn lifts(&self) -> Option<String> {
        let carried: u64 = self.summary.lifts.values().map(|lift| lift.carried).sum();
        let was_last = (self.hydraulic.last_out.as_ref()).is_some_and(|last| last.by_lift);
        let last = if was_last {
            ", the last one out among them"
        } else {
            ""
        };
        let carried = (carried > 0).then(|| counted(carried, "person", "people"))?;
        Some(format!(
            "Lifts carried {carried}{last}. The method knows no lifts."
        ))
    }

    fn flow(&self) -> Option<String> {
        self.hydraulic.governs.as_ref()?;
        let element = self.hydraulic.elements.first()?;
        let Some(simulated) = self.simulated(element).and_then(|passage| passage.flow) else {
            return self.flows_in_general();
        };
        let ratio = simulated / element.calculated_flow;
        let is_held = !self.scenario.network.flows.are_measured();
        let cause = match is_held {
            _ if ratio < 1.0 - NOTABLE => {
                " It was not always busy, or the simulated crowd did not keep up that flow."
            }
            true => " The scenario holds it to the handbook's flow.",
            false if ratio > 1.0 + NOTABLE => {
                " The handbook's is a cautious design value, and the simulation is not held to it \
                 unless the scenario says flows: sfpe."
            }
            false => "",
        };
        Some(format!(
            "From its first person to its last, {} passed {simulated:.2} people a second in the \
             simulation, against the handbook's {:.2}.{cause}",
            name(&element.name),
            element.calculated_flow
        ))
    }

    /// For an element at which the run counts nobody.
    fn flows_in_general(&self) -> Option<String> {
        let sentence = "The simulation is not held to the handbook's flows unless the scenario \
                        says flows: sfpe.";
        (self.scenario.network.flows.are_measured()).then(|| sentence.to_owned())
    }

    fn uneven_use(&self) -> Option<String> {
        let controlling = self.hydraulic.elements.iter().filter(|each| each.controls);
        let counts = controlling.filter_map(|each| Some((each, self.simulated(each)?.crossings)));
        let excess = |(element, count): &(&Element, u32)| {
            f64::from(count.abs_diff(element.people)) / element.calculated_flow
        };
        let most = counts.max_by(|a, b| excess(a).total_cmp(&excess(b)))?;
        let (element, count) = most;
        (excess(&most) > 0.5 * NOTABLE * self.hydraulic.evacuation_time).then(|| {
            format!(
                "People spread differently over the ways out: {} took {}, where the calculation \
                 sends {}.",
                grouped(count.into()),
                name(&element.name),
                grouped(element.people.into())
            )
        })
    }

    fn late_start(&self) -> Option<String> {
        let last = self.hydraulic.last_out.as_ref()?;
        (last.set_out > 0.5 * self.summary.evacuation_time?).then(|| {
            format!(
                "The last one out did not set out until {}, so the tail of pre-movement makes up \
                 most of the simulated time.",
                duration(last.set_out)
            )
        })
    }

    fn own_speed(&self) -> Option<String> {
        let last = self.hydraulic.last_out.as_ref()?;
        let handbooks = Going::LEVEL.free_speed;
        let is_slow = last.speed < (1.0 - NOTABLE) * handbooks;
        let is_quick = last.speed > (1.0 + NOTABLE) * handbooks && self.hydraulic.governs.is_none();
        (last.speed > 0.0 && !last.by_lift && (is_slow || is_quick)).then(|| {
            format!(
                "The last one out, of the type {}, walks at {:.2} m/s. The method gives everyone \
                 {handbooks} m/s.",
                name(&last.agent),
                last.speed
            )
        })
    }

    fn dangers(&self) -> Option<String> {
        let has_any = !self.scenario.obstacles.hazards.is_empty() || self.scenario.smoke.is_some();
        has_any.then(|| "The method takes no notice of hazards or smoke.".to_owned())
    }
}
