//! The library inside another program.

use crate::support::{figure, scenario};
use crate::{MODELS, ROOM, advance};

#[test]
fn added_people_stand_where_they_were_put_and_follow_their_spawn() {
    for model in MODELS {
        let mut simulation = scenario(&format!(
            "scenario {{ movement: {model} }}\n{ROOM}agent adult {{}}\nagent guard {{ speed: 1 }}\ngroup pair {{ members: [adult, adult] }}
             spawn {{ count: 3, area: rect(0, 4, 2, 6), goal: exit }}
             spawn guards {{ agent: guard, count: 0, area: room, goal: exit }}
             spawn pairs {{ group: pair, count: 0, area: room, goal: exit }}
             measure half {{ line: line((5, 0), (5, 6)) }}"
        ))
        .start()
        .unwrap();
        advance(&mut simulation, 20.0);
        assert!(simulation.is_finished());

        assert_eq!(simulation.spawn("guards", [1.4, 1.0]).unwrap(), Some(4));
        assert_eq!(simulation.spawn("guards", [1.45, 1.0]).unwrap(), None);
        assert_eq!(simulation.spawn("pairs", [3.0, 4.0]).unwrap(), Some(5));
        let guard = simulation.people().find(|person| person.id() == 4).unwrap();
        assert!(
            guard.kind() == "guard" && crate::oracle::distance(guard.position(), [1.4, 1.0]) < 0.01,
            "{model}"
        );

        let began = simulation.time();
        let summary = simulation.run();
        assert_eq!(
            ["agents.left", "measures.half.crossings"].map(|key| figure(&summary, key)),
            [6.0; 2],
            "{model}"
        );
        // The guard has 8.1 m to go.
        assert!(
            (7.7..9.5).contains(&(simulation.time() - began)),
            "{model}: {}",
            simulation.time() - began
        );
    }
}

#[test]
fn nobody_is_added_in_a_wall_or_out_of_reach_of_their_goal() {
    let mut simulation = scenario(
        "map m { walkable: rect(0, 0, 9, 9) + rect(12, 0, 15, 9) }\ngoal g { area: rect(0, 0, 1, 9) }
         spawn guest { count: 0, area: rect(2, 0, 9, 9), goal: g }",
    )
    .start()
    .unwrap();
    for place in [
        [10.0, 4.0],
        [8.95, 4.0],
        [13.0, 4.0],
        [-1e30, 4.0],
        [f64::NAN, 4.0],
        [4.0, f64::INFINITY],
    ] {
        assert!(
            simulation
                .spawn("guest", place)
                .unwrap_err()
                .to_string()
                .contains("can stand at"),
            "{place:?}"
        );
    }
    assert!(
        simulation
            .spawn("ghost", [4.0, 4.0])
            .unwrap_err()
            .to_string()
            .contains("no spawn called `ghost`")
    );
    assert_eq!(simulation.people().count(), 0);
}

#[test]
fn a_run_goes_on_alike_on_another_thread() {
    let scenario = scenario(&format!(
        "{ROOM}spawn {{ count: 9, area: room, goal: exit }}"
    ));
    let mut moved = scenario.start().unwrap();
    advance(&mut moved, 1.0);
    let [fresh, moved] = std::thread::scope(|scope| {
        [
            scope.spawn(|| scenario.start().map(|mut fresh| fresh.run())),
            scope.spawn(move || Ok(moved.run())),
        ]
        .map(|run| run.join().unwrap().unwrap())
    });
    assert_eq!(fresh.to_json(), moved.to_json());
}
