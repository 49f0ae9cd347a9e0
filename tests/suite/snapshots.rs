//! A run that goes on from a snapshot equals the unbroken run.

use crate::support::{Random, scenario};
use crate::{MODELS, ROOM, advance, files_in};
use throng::{Scenario, Simulation};

/// Everything that the library shows of each person, to the bit, in the order given.
fn crowd(simulation: &Simulation) -> Vec<(u32, String, [[u64; 2]; 3])> {
    let people = simulation.people().map(|person| {
        let vectors = [person.position(), person.velocity(), person.heading()];
        let bits = vectors.map(|vector| vector.map(f64::to_bits));
        (person.id(), person.map().to_owned(), bits)
    });
    people.collect()
}

/// One run is never broken. The other is replaced by its own snapshot at random steps.
fn check(name: &str, scenario: &Scenario, random: &mut Random) {
    let mut unbroken = scenario.start().unwrap();
    let mut broken = scenario.start().unwrap();
    let mut person_steps = 0;
    while !unbroken.is_finished() && unbroken.time() < 150.0 && person_steps < 40_000 {
        broken = broken.snapshot().resume();
        let steps = random.between(1.0, 10.0 + 5.0 * unbroken.time()) as usize;
        for _ in 0..steps {
            unbroken.step();
            broken.step();
            assert_eq!(broken.log(), unbroken.log(), "{name}");
        }
        let expected = crowd(&unbroken);
        assert!(crowd(&broken) == expected, "{name} at {} s", broken.time());
        person_steps += steps * expected.len();
    }
    assert_eq!(
        broken.summary().to_json(),
        unbroken.summary().to_json(),
        "{name}"
    );
}

#[test]
fn every_example_goes_on_from_its_snapshots_as_if_unbroken() {
    let mut random = Random::new(14);
    let mut checked = [0; MODELS.len()];
    for (number, path) in files_in("examples", "throng").iter().enumerate() {
        // Some scripts are only included by others. The stadium takes too long.
        let Ok(own) = Scenario::load(path) else {
            continue;
        };
        if own.start().unwrap().people().count() > 5000 {
            continue;
        }
        let name = path.display().to_string();
        check(&name, &own, &mut random);
        let model = number % MODELS.len();
        if let Ok(other) = own.with_params(&[("movement", MODELS[model])]) {
            check(
                &format!("{name} under {}", MODELS[model]),
                &other,
                &mut random,
            );
            checked[model] += 1;
        }
    }
    assert!(checked.iter().all(|&count| count >= 5), "{checked:?}");
}

#[test]
fn runs_from_one_snapshot_part_only_by_what_is_done_to_them() {
    for model in MODELS {
        let source = format!(
            "{ROOM}scenario {{ movement: {model}, duration: 40 s }}
             signal alarm
             plan wait_for_it {{ wait until alarm; go exit; leave }}
             spawn guest {{ count: 10, area: rect(0, 0, 4, 6), plan: wait_for_it }}"
        );
        let mut original = scenario(&source).start().unwrap();
        advance(&mut original, 2.0);
        assert_eq!(original.spawn("guest", [6.0, 3.0]).unwrap(), Some(11));
        let snapshot = original.snapshot();
        assert_eq!(snapshot.time(), 2.0);

        let mut warned = snapshot.resume();
        for simulation in [&mut original, &mut warned] {
            // The guest who was added just before the snapshot is in the way.
            assert_eq!(simulation.spawn("guest", [6.0, 3.0]).unwrap(), None);
            simulation.set("alarm", true).unwrap();
        }
        let summary = warned.run();
        assert_eq!(summary.figure("agents.left"), Some(11.0), "{model}");
        assert_eq!(summary.to_json(), original.run().to_json(), "{model}");
        assert_eq!(
            snapshot.resume().run().figure("agents.left"),
            Some(0.0),
            "{model}"
        );
    }
}
