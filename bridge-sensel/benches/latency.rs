//! The time from an emulated Morph's writing a frame to the arrival of its datagram, through the built daemon.

#[cfg(target_os = "linux")]
#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/sensel/rig/mod.rs"]
mod rig;

#[cfg(target_os = "linux")]
fn main() {
    const FRAMES: usize = 2500;
    println!("fingers  median  99th percentile  worst (microseconds, {FRAMES} frames at 250 Hz)");
    for count in [2, 16] {
        let fingers: Vec<_> = (0..count).map(|id| (id, rig::firmware::MOVE, 99.0, 60.0, 150.0)).collect();
        let (rig, morph) = rig::Rig::playing("", Vec::new(), &fingers);
        rig.wait_for_log("waiting for a Morph");
        rig.socket.set_read_timeout(Some(std::time::Duration::from_secs(5))).unwrap();
        // Like the server's network thread. A thread of its own, or the next daemon would inherit this.
        let listen = || {
            stickslip_priority::for_input();
            let mut buffer = [0; 2048];
            let arrival = |_| rig.socket.recv(&mut buffer).map(|_| std::time::Instant::now()).unwrap();
            (0..FRAMES).map(arrival).collect::<Vec<_>>()
        };
        let arrivals = std::thread::scope(|scope| scope.spawn(listen).join().unwrap());
        let mut delays: Vec<_> = arrivals
            .iter()
            .zip(morph.frame_times())
            .map(|(arrived, sent)| (*arrived - sent).as_micros())
            .collect();
        delays.sort_unstable();
        let [median, high, worst] = [FRAMES / 2, FRAMES * 99 / 100, FRAMES - 1].map(|rank| delays[rank]);
        println!("{count:7}  {median:6}  {high:15}  {worst:5}");
    }
}

#[cfg(not(target_os = "linux"))]
fn main() {
    eprintln!("the emulator needs Linux");
}
