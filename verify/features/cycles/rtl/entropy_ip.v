// The design of hw/cycles/ip/, cycle for cycle. Raise start for one cycle while
// it is idle, and hold op and operand until it is idle again.
module entropy_ip(
  input clk, rst, start, input [4:0] op, input [31:0] operand,
  output [26:0] address, input [31:0] word, input word_ok,
  output idle, fault, output [31:0] value, position,
  // Of a block: its levels from the highest frequency down, and where they
  // stand, as the runs of CAVLC or the map of CABAC.
  output [64 * 16 - 1:0] levels, output [63:0] places
);
  `include "commands.vh"
  wire [7:0] a = operand[7:0], b = operand[15:8];
  wire [2:0] kind = operand[18:16];
  wire is_seek = op <= SEEK, is_cavlc = op == CAVLC_BLOCK;
  wire is_cabac = op > CAVLC_BLOCK, is_code = op > SEEK && op < CAVLC_BLOCK;

  wire ready, code_idle, cavlc_idle, cabac_idle;
  wire code_fault, cavlc_fault, cabac_fault;
  wire [4:0] zeros, total_coeff, bits_left;
  wire [5:0] code_bits, cavlc_bits, cabac_bits;
  wire [31:0] window, consumed, code_value, cabac_value;
  wire [63:0] runs, map;
  wire [16 * 16 - 1:0] cavlc_levels;
  wire [64 * 16 - 1:0] cabac_levels;

  shifter shifter(
    .clk(clk), .rst(rst), .word(word), .word_ok(word_ok), .address(address),
    .seek(start && is_seek), .target(operand),
    .consume(code_bits | cavlc_bits | cabac_bits),
    .ready(ready), .window(window), .zeros(zeros), .position(consumed)
  );
  exp_golomb exp_golomb(
    .clk(clk), .rst(rst), .start(start && is_code), .op(op), .length(a[4:0]),
    .ready(ready), .window(window), .zeros(zeros), .consume(code_bits),
    .idle(code_idle), .value(code_value), .fault(code_fault)
  );
  cavld cavld(
    .clk(clk), .rst(rst), .start(start && is_cavlc), .kind(kind), .a(a), .b(b),
    .ready(ready), .window(window), .zeros(zeros), .consume(cavlc_bits),
    .idle(cavlc_idle), .total_coeff(total_coeff), .fault(cavlc_fault),
    .levels(cavlc_levels), .runs(runs)
  );
  cabad cabad(
    .clk(clk), .rst(rst), .start(start && is_cabac), .seek(start && is_seek),
    .op(op), .kind(kind), .a(a), .b(b), .field(operand[24]),
    .ready(ready), .window(window), .consume(cabac_bits),
    .idle(cabac_idle), .value(cabac_value), .fault(cabac_fault),
    .bits_left(bits_left), .map(map), .levels(cabac_levels)
  );

  assign idle = code_idle && cavlc_idle && cabac_idle;
  assign position = consumed - bits_left;
  assign {fault, value} = is_cabac ? {cabac_fault, cabac_value}
    : is_cavlc ? {cavlc_fault, 27'd0, total_coeff}
    : is_code ? {code_fault, code_value} : 0;
  assign levels = is_cavlc ? cavlc_levels : cabac_levels;
  assign places = is_cavlc ? runs : map;
endmodule
