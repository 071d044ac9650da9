//! The heap that a controller holds.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use super::*;

thread_local! {
    static HELD: Cell<isize> = const { Cell::new(0) };
}

struct Counted;

#[global_allocator]
static ALLOCATOR: Counted = Counted;

// SAFETY: both methods hand their arguments to the system's allocator unchanged.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for Counted {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        HELD.set(HELD.get() + layout.size() as isize);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        HELD.set(HELD.get() - layout.size() as isize);
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// The most bytes held in the first fifth of so many ticks and in the rest, with new goals, obstacles and drivers.
fn most_held(ticks: u32) -> [isize; 2] {
    let (mut controller, mut state, mut most) =
        (controller(&crossing(Vec::new())), [2.0, 10.0, 0.0, 0.0], [0; 2]);
    for tick in 0..ticks {
        let (lap, time) = (tick / 100, f64::from(tick % 100) * DT);
        let walker = Disc { center: [10.0, 7.0], velocity: [0.0, 1.0], radius: 0.5 }.later(time);
        let post = Disc { center: [8.0 + f64::from(lap % 4), 10.2], velocity: [0.0; 2], radius: 0.5 };
        let mut situation =
            among(&[walker, post]).with_goal(Goal::new(&[[18.0, 2.0][lap as usize % 2], 10.0, 0.0, 0.0]));
        situation.desired = (tick % 100 >= 80).then(|| vec![1.0, 2.0]);
        state = step(&state, &controller.step(&state, situation).unwrap().action);
        let most = &mut most[usize::from(tick >= ticks / 5)];
        *most = HELD.get().max(*most);
    }
    most
}

#[test]
fn memory_stays_flat() {
    let [early, late] = most_held(4000);
    assert!(late <= early + 16_000, "{early} bytes, and then {late}");
}

#[test]
#[ignore = "it takes a minute in the release profile"]
fn memory_stays_flat_over_a_million_ticks() {
    let [early, late] = most_held(1_000_000);
    println!("{early} bytes, and then {late}");
    assert!(late <= early + 16_000);
}
