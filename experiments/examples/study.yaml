title: Examples
figure_defaults:
  formats: [pdf, tex]
  width: 85mm
  font_size: 7pt
