//! Throng inside a game loop: `cargo run --release --example game_loop`.
//!
//! Guests come in at the door and buy a drink, until the game rings a bell. It draws the tavern as text.

use std::sync::mpsc;
use throng::{Scenario, Simulation};

const TAVERN: &str = "
map tavern { walkable: rect(0, 0, 16, 6) - rect(7, 2, 9, 4) }
goal bar { area: rect(15, 2, 16, 4), service: 3 s, servers: 2 }
goal table { area: rect(5, 1, 11, 5) }
goal door { area: rect(0, 2, 0.5, 4) }

signal bell
plan evening {
  go bar
  call pay(round(uniform(2, 5)))
  go table
  wait until bell
  go door
  leave
}

# The game decides when and where they come.
spawn guest { count: 0, area: tavern, plan: evening }
";

const FRAME_SECONDS: f64 = 1.0 / 60.0;

fn main() -> Result<(), throng::Error> {
    let mut scenario = Scenario::from_source(TAVERN)?;
    let (till, payments) = mpsc::channel();
    scenario.register("pay", move |call| {
        let _ = till.send((call.person(), call.arguments()[0]));
    });
    let mut crowd = scenario.start()?;

    let mut coins = 0.0;
    for frame in 0..90 * 60 {
        if frame % 120 == 0 && frame < 20 * 60 && crowd.spawn("guest", [1.0, 3.0])?.is_none() {
            println!("The doorway is crowded; a guest passes by.");
        }
        if frame == 60 * 60 {
            crowd.set("bell", true)?;
            println!("The bell rings.");
        }

        // The crowd has a fixed step of its own, and keeps just ahead of the game's clock.
        let now = f64::from(frame) * FRAME_SECONDS;
        while crowd.time() < now {
            crowd.step();
        }

        for (guest, price) in payments.try_iter() {
            coins += price;
            println!("Guest {} pays {price} coins.", guest.unwrap_or_default());
        }
        if frame % (22 * 60) == 0 {
            draw(&crowd, now);
        }
    }
    println!(
        "The till holds {coins} coins, and {} guests are still here.",
        crowd.people().count()
    );
    Ok(())
}

fn draw(crowd: &Simulation, now: f64) {
    let mut screen = [[b'.'; 48]; 6];
    for person in crowd.people() {
        // Going back along the velocity gives smooth motion between two steps.
        let [x, y] = [0, 1]
            .map(|axis| person.position()[axis] - person.velocity()[axis] * (crowd.time() - now));
        screen[5 - (y as usize).min(5)][((3.0 * x) as usize).min(47)] = b'o';
    }
    println!("At {now:.0} s:");
    screen
        .iter()
        .for_each(|row| println!("  {}", String::from_utf8_lossy(row)));
}
