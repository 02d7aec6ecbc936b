title: Patch or cleanse
citation: Popov. Models of Reliability of Fault-Tolerant Software Under Cyber-Attacks. ISSRE 2017, 228–239.
doi: 10.1109/ISSRE.2017.23
note: >-
  The paper leaves details to a Möbius project, which its author published and which we do not have. So these results
  rest on our reading of its text. Beyond Table I we take it that an attack succeeds unless patches stop it, that both
  channels get each patch, that a patch weakens every kind of attack and also cleans, and that the pfd is a mean of 50 days.
  We had no pictures, and compare only with what the text states. The experiment two-readings judges each disputed
  statement under our reading and under a second one, in which the pfd is averaged from day 0 and each channel has its
  own patch releases. We found the second by trying 576 combinations of readings, so it is a lead and not a reproduction.
figure_defaults:
  formats: [pdf, tex]
  width: 85mm
  font_size: 7pt
  colours: {no maintenance: black, cleansing: blue, patching: red, immediate: red, both: green}
items:
  Figure 1: {title: States of compromised software, data: false}
  Figure 2: {title: Attacks and their failure regions, data: false}
  Figure 3: {title: A channel under maintenance}
  Figure 4: {title: The structure of the Möbius model, data: false}
  Figure 5: {title: Independent attacks}
  Figure 6: {title: Independent against synchronised attacks}
  Figure 7: {title: Deferred patching}
  Table I: {title: Parameters}
