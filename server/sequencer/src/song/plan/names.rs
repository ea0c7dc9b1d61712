//! What the name of a track says of its instrument, in the languages that scores are commonly written in.

use super::roles::{self, Role};

/// Stems are found within a name, across its spaces. Words stand alone.
struct Entry {
    role: Role,
    stems: &'static str,
    words: &'static str,
}

const ENTRIES: &[Entry] = &[
    Entry {
        role: roles::VIOLIN,
        stems: "violin violín violon geige fiddle viool skrzypce housle hegedű hegedu viulu keman скрипк βιολί \
                ヴァイオリン バイオリン 小提琴 바이올린",
        words: "vl vn vln vlns vno vni vli viol fiol",
    },
    Entry {
        role: roles::VIOLA,
        stems: "viola bratsch altviool altówk altowk altfiol brácsa alttoviulu viyola βιόλα ヴィオラ ビオラ 中提琴 비올라",
        words: "va vla vlas vle viole альт альты",
    },
    Entry {
        role: roles::CELLO,
        stems: "cello celli violoncel violonchel chelo wiolonczel cselló gordonka çello viyolonsel виолончел \
                βιολοντσέλο チェロ 大提琴 첼로 violadagamba violedegambe gamba gambe",
        words: "vc vcl vlc vcs sello",
    },
    Entry {
        role: roles::DOUBLE_BASS,
        stems: "contrabas contrabbas contrebas kontrabas kontrabäs contrabaj contrabaix doublebass stringbass nagybőgő контрабас \
                κοντραμπάσο コントラバス 低音提琴 콘트라베이스 더블베이스",
        words: "cb kb db violone",
    },
    Entry { role: roles::SITAR, stems: "sitar ситар シタール", words: "" },
    Entry {
        role: roles::SANTUR,
        stems: "santur santoor santour dulcimer cimbalom hackbrett 扬琴",
        words: "",
    },
    Entry { role: roles::VIELLE, stems: "vielle hurdy drehleier zanfona ghironda", words: "" },
    Entry {
        role: roles::STRUCK_STRINGS,
        stems: "piano klavier harpsichord cembalo clavecin фортепиано ピアノ 钢琴 鋼琴 피아노",
        words: "pno harp harpe harfe arpa",
    },
    Entry {
        role: roles::PLUCKED_BASS,
        stems: "bassguitar electricbass acousticbass timpani pauke",
        words: "",
    },
    Entry {
        role: roles::PLUCKED_STRINGS,
        stems: "guitar gitarre chitarra violão гитара ギター",
        words: "lute",
    },
    Entry { role: roles::BARS, stems: "vibraphon marimba xylophon glockenspiel steeldrum", words: "vibes" },
    // These only look like one of the above.
    Entry {
        role: roles::BOWED,
        stems: "contrabassoon contrebasson contrabassclar kontrabassklar",
        words: "",
    },
    Entry {
        role: Role::Unpitched,
        stems: "drum percussion schlagzeug batterie bateria ドラム",
        words: "kick snare",
    },
    Entry { role: roles::ALTO, stems: "", words: "alto altos alt" },
];

/// Words for more than one player.
const SECTIONS: &str = "violins violini violinen violons violines violinos vlns vni violas viole bratschen altos cellos \
                        celli violoncellos violoncelli violoncelles basses contrabasses contrabassi contrabbassi contrebasses \
                        kontrabässe strings streicher cordes archi cuerdas section ensemble tutti скрипки альты";

/// A stem of no more bytes than this must begin a word, or Marcello would be a cello.
const SHORT_STEM: usize = 5;

/// In lower case. `violinII:` has two.
pub fn words(name: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    let mut before = ' ';
    for letter in name.chars() {
        if letter.is_alphabetic() {
            if !before.is_alphabetic() || (before.is_lowercase() && letter.is_uppercase()) {
                words.push(String::new());
            }
            words.last_mut().into_iter().for_each(|word| word.extend(letter.to_lowercase()));
        }
        before = letter;
    }
    words
}

/// The earliest match wins, and of two in one place the longer.
pub fn role(name: &str) -> Option<Role> {
    let words = words(name);
    let joined = words.concat();
    let starts: Vec<usize> =
        (0..words.len()).map(|count| words[..count].iter().map(String::len).sum()).collect();
    let mut matches = Vec::new();
    for entry in ENTRIES {
        for stem in entry.stems.split_whitespace() {
            let fits = |place: &usize| stem.len() > SHORT_STEM || starts.contains(place);
            let places = joined.match_indices(stem).map(|(place, _)| place).filter(fits);
            matches.extend(places.map(|place| (place, stem.len(), entry.role)));
        }
        let listed = words.iter().zip(&starts).filter(|(word, _)| is_listed(word, entry.words));
        matches.extend(listed.map(|(word, &place)| (place, word.len(), entry.role)));
    }
    // An alto may turn out to be an "Alto Steel Drum".
    let rank = |&(place, length, role): &(usize, usize, Role)| {
        (role == roles::ALTO, place, std::cmp::Reverse(length))
    };
    matches.into_iter().min_by_key(rank).map(|(.., role)| role)
}

pub fn is_section(name: &str) -> bool {
    words(name).iter().any(|word| is_listed(word, SECTIONS))
}

fn is_listed(word: &str, list: &str) -> bool {
    list.split_whitespace().any(|listed| listed == word)
}
