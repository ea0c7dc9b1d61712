//! Notes that come with a key and a channel, as the MIDI mapping sends them.

use crate::support::Rig;

#[test]
fn a_muted_note_is_silent_also_on_a_copy_that_a_ramp_has_woken() {
    let [open, muted] = [1.0, 0.0].map(|volume| {
        let mut rig = Rig::new("violin");
        rig.articulate("pizzicato").ramp("notes/vibrato-depth", 10.0, 2.0).wait(0.1);
        rig.send("notes/key", &[1062.0, 1.0]).send("note", &[62.0, 0.7, 1062.0]);
        rig.send("notes/channel", &[1.0, volume, 1.0, 0.0, 0.0]).play(0.1).peak()
    });
    assert!(muted < 1e-4 * open, "{muted} beside {open}");
}
