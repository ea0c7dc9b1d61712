//! A made-up JACK server, with cards and a user.

use super::*;

struct Studio {
    patch: Patch,
    graph: Graph,
    takes_stopgap: bool,
    now: Instant,
}

impl Studio {
    fn with(ports: &str) -> Self {
        let mut studio = Self {
            patch: Patch::default(),
            graph: Graph::default(),
            takes_stopgap: true,
            now: Instant::now(),
        };
        studio.plug(ports).settle();
        studio
    }

    fn plug(&mut self, ports: &str) -> &mut Self {
        for port in ports.split_whitespace() {
            self.graph.ports.push(port.into());
            self.patch.note_new_port(port);
        }
        self
    }

    fn unplug(&mut self, card: &str) -> &mut Self {
        self.graph.ports.retain(|port| card_of(port) != card);
        self.cut(card)
    }

    fn cut(&mut self, card: &str) -> &mut Self {
        self.graph.links.retain(|(_, port)| card_of(port) != card);
        self
    }

    fn link(&mut self, own: usize, port: &str) -> &mut Self {
        self.graph.links.insert((own, port.into()));
        self
    }

    fn step(&mut self) -> &mut Self {
        self.now += Duration::from_millis(100);
        let changes = self.patch.step(&self.graph, 2, self.takes_stopgap, self.now);
        self.graph.links.retain(|link| !changes.disconnect.contains(link));
        self.graph.links.extend(changes.connect);
        self
    }

    /// The links after two seconds.
    fn settle(&mut self) -> String {
        (0..20).for_each(|_| _ = self.step());
        self.graph.links.iter().map(|(own, port)| format!("{own}>{port}")).collect::<Vec<_>>().join(" ")
    }
}

#[test]
fn a_late_card_is_connected_though_its_ports_come_one_by_one() {
    let mut studio = Studio::with("");
    assert_eq!(studio.patch.lack(2), Some(Lack::NoPorts));
    assert_eq!(studio.plug("usb:l").settle(), "0>usb:l");
    assert_eq!(studio.patch.lack(2), Some(Lack::FewPorts(1)));
    assert_eq!(studio.plug("headset:l usb:r").settle(), "0>usb:l 1>usb:r");
    assert_eq!(studio.patch.lack(2), None);
}

#[test]
fn a_replugged_card_gets_its_links_back_however_it_goes() {
    let mut studio = Studio::with("usb:l usb:r laptop:l laptop:r");
    assert_eq!(studio.unplug("usb").settle(), "");
    assert_eq!(studio.patch.lack(2), Some(Lack::Card("usb".into())));
    assert_eq!(studio.plug("usb:l usb:r").settle(), "0>usb:l 1>usb:r");
    assert_eq!(studio.unplug("usb").plug("usb:l usb:r").settle(), "0>usb:l 1>usb:r");
    assert_eq!(studio.cut("usb").step().step().unplug("usb").settle(), "");
    assert_eq!(studio.plug("usb:l usb:r").settle(), "0>usb:l 1>usb:r");
}

#[test]
fn what_the_user_cuts_stays_cut_and_what_they_patch_comes_back() {
    let mut studio = Studio::with("usb:1 usb:2 usb:3");
    assert_eq!(studio.cut("usb").settle(), "");
    assert_eq!(studio.unplug("usb").step().plug("usb:1 usb:2 usb:3").settle(), "");
    assert_eq!(studio.patch.lack(2), None);
    studio.link(0, "usb:3").settle();
    assert_eq!(studio.unplug("usb").step().plug("usb:1 usb:2 usb:3").settle(), "0>usb:3");
    studio.cut("usb").patch.start_again();
    assert_eq!(studio.settle(), "0>usb:3");
}

#[test]
fn a_card_that_the_user_has_replaced_is_not_connected_again() {
    let mut studio = Studio::with("usb:l usb:r laptop:l");
    studio.unplug("usb").settle();
    studio.link(0, "laptop:l").settle();
    assert_eq!(studio.plug("usb:l usb:r").settle(), "0>laptop:l");
}

#[test]
fn a_new_card_stands_in_for_an_output_until_it_is_back_but_never_for_an_input() {
    for (takes_stopgap, meanwhile) in [(true, "0>spare:l 1>spare:r"), (false, "")] {
        let mut studio = Studio { takes_stopgap, ..Studio::with("usb:l usb:r laptop:l laptop:r") };
        studio.unplug("usb").settle();
        assert_eq!(studio.plug("spare:l spare:r").settle(), meanwhile);
        assert_eq!(studio.plug("usb:l usb:r").settle(), "0>usb:l 1>usb:r");
    }
}

#[test]
fn a_stopgap_that_the_user_cuts_stays_cut() {
    let mut studio = Studio::with("usb:l usb:r");
    studio.unplug("usb").plug("spare:l spare:r").settle();
    assert_eq!(studio.cut("spare").settle(), "");
}

#[test]
fn after_a_restart_a_patch_without_any_card_takes_the_first_outputs() {
    let mut studio = Studio::with("usb:l usb:r");
    studio.cut("usb").settle();
    studio.patch.start_again();
    assert_eq!(studio.settle(), "0>usb:l 1>usb:r");
}
