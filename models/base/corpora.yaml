# What the base learns from. Each folder lies inside SPEECH, in the layout in which it is published.
# `use` says what its recordings are for: see recognizer/base/corpora.py.
corpora:
  - {name: books, layout: librispeech, folder: LibriSpeech, use: sentences,
     skip_speakers: [367, 533, 1688, 1998, 2033, 2414, 2609, 3005, 3080, 3331,
                     163, 2136, 3526, 5789, 7859]}
  - {name: learners, layout: kaldi, folder: speechocean762/train, use: sentences, weight: 2}
  - {name: homes, layout: common-voice, folder: common-voice-en, use: sentences, weight: 2,
     skip_names: "[012]$"}
  - {name: untranscribed, layout: common-voice, folder: common-voice-en, use: sentences, weight: 2,
     skip_names: "[012]$", transcribe: 2400}
  - {name: spelling, layout: csv, folder: connected-en/train.csv, use: sentences, weight: 2}
  - {name: commands, layout: speech-commands, folder: commands-en/train, use: words,
     copies: [speech-commands/mini_speech_commands, speech-commands/speech_commands_v0.01],
     skip_words: [happy]}
  - {name: arabic, layout: speech-commands, folder: commands-ar/train, use: foreign-words,
     languages: [ar],
     skip_words: [cancel, direction, enable, forward, left, move, open, rotate, seven, three],
     texts: {zero: صفر, one: واحد, two: اِثْنَان, four: أربعة, five: خمسة, six: سِتَة,
             eight: ثمانية, nine: تِسْعَة, right: يمين, up: أعلى, down: أسفل, backward: خلف,
             "yes": نعم, "no": لا, start: اِبْدَأ, stop: توقف, disable: تعطيل, ok: موافق,
             close: إغلاق, zoom in: تكبير, zoom out: تصغير, previous: السابق, next: التالي,
             send: إرسال, receive: استقبال, record: تسجيل, enter: إدخال, digit: رَقَم,
             options: خيارات, undo: تَرَاجُع}}
  - {name: languages, layout: common-voice, folder: common-voice-languages, use: foreign-sentences,
     skip_names: "^common_voice_(pl|lt|ar|en)_",
     # Those that espeak-ng reads well. The rest serve as talk.
     languages: [as, ca, cs, cv, cy, de, eo, es, et, eu, fa, fi, fr, ga-IE, hi, hu, ia, it, ka, ky,
                 lv, mt, or, pa-IN, pt, ru, sl, sv-SE, ta, tr, tt, vi, zh-CN, zh-TW],
     read_as: {cnh: sw, lg: sw, rw: sw, hsb: cs, rm-sursilv: it, rm-vallader: it, zh-HK: yue},
     held_out_languages: [el, id, nl, ro]}
  - {name: outdoors, layout: files, folder: noise/train, use: noise}
  - {name: household, layout: files, folder: household, use: noise, skip_fifth: true}
  - {name: rooms, layout: files, folder: rooms, use: rooms, skip_fifth: true}

# Short texts that flite and Piper say. The voices are from rhasspy/piper-voices on Hugging Face.
synthetic_texts: 2500
piper_voices: [en/en_US/ljspeech/medium/en_US-ljspeech-medium,
               en/en_US/john/medium/en_US-john-medium]

steps: 13000

# These stand for words that a user types, so they are never synthesised or cut out by themselves.
reserved_words: [
  on, off, forward, forwards, back, happy, bird, dog, house, marvin, sheila, tree, wow, wait,
  hey, amelia, athena, computer, cristopher, christopher, chatterbox, firefox, floyd, kit, mike,
  moxie, scout, ziggy, canine, brew, small, medium, large, ounce, light, dark, roast, single,
  double, triple, shot, americano, cappuccino, espresso, latte, iced, mocha, drip, coffee, skim,
  whole, soy, almond, milk, cream, brown, sugar, sweetener,
  encender, apagar, cero, veinticinco, cincuenta, setenta, cinco, cien,
  إلغاء, اتجاه, تفعيل, أمام, يسار, تحريك, فتح, تدوير, سبعة, ثلاثة,
  allume, éteins, lumière, lumières, luminosité, chambre, bureau, salon, étage, premier, porte,
  rouge, vert, bleu, ouvre, ferme, fermer, rideaux, volets, verrouille, déverrouille, minuteur,
  heure, heures, minutes, secondes, combien, temps, jour, annuler, lecture, pause, silence,
  suivant, média, reprends, règle, supprime]
