page(
  `The properties of ${data.grammar}`,
  data.properties.map(drawProperty),
  data.properties.some((one) => one.explained) && arrowLegend(),
);
