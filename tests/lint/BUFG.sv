// The Artix-7's clock buffer, for lint only.
module BUFG (
    input  wire I,
    output wire O
);
  assign O = I;
endmodule
