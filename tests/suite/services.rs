//! Service points, against queueing theory and the order of the line.

use crate::oracle::distance;
use crate::support::{figure, mean, scenario};

const HALL: &str = "map m { walkable: rect(0, 0, 24, 12) }\ngoal out { area: rect(22, 0, 24, 1) }\nplan visit { go desk; go out; leave }\n";

/// Pollaczek and Khinchine: the mean wait is rate x E[S^2] / (2 (1 - rate x E[S])). The server is taken from the
/// call on, so S is the service time plus the walk up to the desk, which the run itself measures.
#[test]
fn one_server_agrees_with_queueing_theory() {
    for (service, variance) in [("20 s", 0.0), ("exponential(20 s)", 400.0)] {
        let scenario = scenario(&format!(
            "scenario {{ duration: 30 h, step: 0.2 s }}\n{HALL}agent a {{ speed: 1.3 }}
             goal desk {{ area: rect(22, 5.5, 23, 6.5), service: {service}, queue: [(21, 6), (12, 6)] }}
             spawn {{ rate: 100 /h, arrivals: poisson, area: rect(0, 4, 1, 8), plan: visit }}"
        ));
        let runs = [1, 2, 3, 4].map(|seed| scenario.start_with_seed(seed).unwrap().run());
        let [wait, serving] = ["mean_wait", "mean_service"].map(|name| {
            mean(
                runs.iter()
                    .map(|run| figure(run, &format!("goals.desk.{name}"))),
            )
        });
        let rate = 100.0 / 3600.0;
        let theory = rate * (serving * serving + variance) / (2.0 * (1.0 - rate * serving));
        println!(
            "{service}: wait {wait:.1} s, theory {theory:.1} s, service with walk {serving:.1} s"
        );
        assert!(
            (20.0..23.0).contains(&serving) && (wait / theory - 1.0).abs() < 0.12,
            "{service}: {wait} for {theory} at {serving}"
        );
    }
}

#[test]
fn people_line_up_in_order_past_the_drawn_end() {
    let script = format!(
        "{HALL}agent a {{ speed: 1.3 }}\nspawn {{ count: 20, rate: 30 /min, at: [(1, 6)], plan: visit }}
         goal desk {{ area: rect(22, 5.5, 23, 6.5), service: 100 s, queue: [(18, 6), (21, 6)] }}"
    );
    let mut simulation = scenario(&script).start().unwrap();
    (0..800).for_each(|_| simulation.step());
    let mut people: Vec<_> = simulation
        .people()
        .map(|person| (person.id(), person.position()))
        .collect();
    people.sort_by_key(|person| person.0);
    assert!(distance(people[0].1, [22.5, 6.0]) < 0.4);
    for (place, &(id, position)) in people[1..].iter().enumerate() {
        assert!(
            distance(position, [21.0 - 0.607 * place as f64, 6.0]) < 0.15,
            "{id} at {position:?}"
        );
    }

    let mut order = Vec::new();
    while !simulation.is_finished() {
        simulation.step();
        let served = simulation
            .people()
            .filter(|person| distance(person.position(), [22.5, 6.0]) < 0.4);
        order.extend(
            served
                .map(|person| person.id())
                .filter(|id| !order.contains(id))
                .collect::<Vec<_>>(),
        );
    }
    assert_eq!(order, (1..=20).collect::<Vec<_>>());
    assert_eq!(figure(&simulation.summary(), "goals.desk.max_queue"), 19.0);
}

#[test]
fn a_rush_is_served_at_the_servers_rate_whatever_the_layout() {
    let barriers = "- rect(16, 4.9, 21.5, 5) - rect(14, 7, 21.5, 7.1) - rect(14, 3.6, 14.1, 7)";
    for (walls, queue) in [
        ("", ""),
        ("", "queue: [(20.5, 6), (17, 6), (17, 8), (20, 8)]"),
        (barriers, "queue: [(21, 6), (15, 6), (15, 4), (20, 4)]"),
        ("- rect(12, 0, 12.2, 9)", "queue: [(21, 6), (19, 6)]"),
    ] {
        for servers in [1, 3] {
            let script = format!(
                "{}goal desk {{ area: rect(22.5, 4, 24, 8), servers: {servers}, service: 10 s, {queue} }}
                 spawn {{ count: 60, area: rect(0, 0, 10, 12), plan: visit }}",
                HALL.replacen("12)", &format!("12) {walls}"), 1)
            );
            let summary = scenario(&script).start().unwrap().run();
            let each =
                (summary.evacuation_time().unwrap_or(f64::MAX) - 25.0) * f64::from(servers) / 60.0;
            assert!(
                (10.0..14.5).contains(&each),
                "{each} s each with {servers} and {queue}: {}",
                summary.to_json()
            );
        }
    }
}

#[test]
fn one_who_is_called_away_gives_up_their_place() {
    let script = format!(
        "{HALL}goal desk {{ area: rect(22, 5.5, 23, 6.5), service: 30 s }}
         agent patient {{}}\nagent hasty {{ at 25 s {{ switch flee }} }}\nplan flee {{ go out; leave }}
         spawn {{ agent: hasty, count: 5, area: rect(15, 4, 18, 8), plan: visit }}\nspawn {{ count: 2, area: rect(0, 4, 2, 8), plan: visit }}"
    );
    let summary = scenario(&script).start().unwrap().run();
    assert_eq!(
        ["goals.desk.arrivals", "agents.left"].map(|path| figure(&summary, path)),
        [2.0, 7.0]
    );
    assert!(summary.evacuation_time().unwrap() < 105.0);
}

#[test]
fn a_pause_costs_nobody_their_place() {
    let script = format!(
        "{HALL}goal desk {{ area: rect(22, 5.5, 23, 6.5), service: 10 s }}
         agent fidget {{ every 8 s {{ wait 0.5 s }} }}
         spawn {{ count: 5, area: rect(17, 4, 19, 8), plan: visit }}"
    );
    let summary = scenario(&script).start().unwrap().run();
    assert_eq!(figure(&summary, "goals.desk.arrivals"), 5.0);
    // The last waits out four services.
    assert!(
        (38.0..50.0).contains(&figure(&summary, "goals.desk.max_wait")),
        "{}",
        summary.to_json()
    );
}
