// Plays the golden vectors in the current folder to entropy_ip, and stops with
// $fatal at the first output that differs.
//
//   +untimed  does not compare cycle counts, as for a design of your own
//   +stall    holds input words back at random, and implies +untimed
module testbench;
  `include "commands.vh"
  // The entries of each file must fit. header.hex has their numbers.
  parameter DEPTH = 1 << 20;
  localparam PATIENCE = 65535;

  reg [31:0] header [0:3], words [0:DEPTH - 1];
  reg [39:0] commands [0:DEPTH - 1];
  reg [83:0] expected [0:DEPTH - 1];
  reg [23:0] coefficients [0:DEPTH - 1];

  reg clk = 0, rst = 1, start = 0, word_ok = 1, stall, timed;
  reg [4:0] op = 0;
  reg [31:0] operand = 0;
  // The words of the current slice. Zeros lie behind them.
  integer base = 0, length = 0;
  wire [26:0] address;
  wire [31:0] word = address < length ? words[base + address] : 0;
  wire idle, fault;
  wire [31:0] value, position;
  wire [64 * 16 - 1:0] levels;
  wire [63:0] places;
  entropy_ip ip(
    .clk(clk), .rst(rst), .start(start), .op(op), .operand(operand),
    .address(address), .word(word), .word_ok(word_ok), .idle(idle),
    .fault(fault), .value(value), .position(position), .levels(levels),
    .places(places)
  );

  integer n, cycles, total = 0, checked = 0;

  task tick;
    begin
      if (stall) word_ok = $random;
      #10 clk = 1;
      #10 clk = 0;
      start = 0;
      cycles = cycles + 1;
    end
  endtask

  task check(input [8 * 11 - 1:0] what, input [31:0] got, wanted);
    if (got !== wanted)
      $fatal(1, "FAIL: command %0d (%h), %0s: got %h, expected %h",
        n, commands[n], what, got, wanted);
  endtask

  task check_block;
    integer i;
    reg [7:0] place;
    begin
      place = 0;
      for (i = value - 1; i >= 0; i = i - 1) begin
        if (op == CAVLC_BLOCK) place = place + places[4 * i +: 4];
        else while (!places[place]) place = place + 1;
        check("coefficient", {place, levels[16 * i +: 16]},
          coefficients[checked + i]);
        place = place + 1;
      end
      checked = checked + value;
    end
  endtask

  initial begin
    stall = $test$plusargs("stall");
    timed = !stall && !$test$plusargs("untimed");
    $readmemh("header.hex", header);
    if (header[0] !== 1) $fatal(1, "FAIL: the vectors are not of version 1");
    for (n = 1; n < 4; n = n + 1)
      if (header[n] > DEPTH) $fatal(1, "FAIL: DEPTH must be %0d", header[n]);
    // Unlike == 0, this also catches a count that the file lacks.
    if (header[2] > 0 !== 1) $fatal(1, "FAIL: there are no commands");
    $readmemh("input.hex", words, 0, header[1] - 1);
    $readmemh("commands.hex", commands, 0, header[2] - 1);
    $readmemh("expected.hex", expected, 0, header[2] - 1);
    if (header[3] > 0)
      $readmemh("coefficients.hex", coefficients, 0, header[3] - 1);

    tick;
    rst = 0;
    for (n = 0; n < header[2]; n = n + 1) begin
      {op, operand} = commands[n][36:0];
      if (op == NEXT_SLICE) begin
        base = base + length + 1;
        length = words[base - 1];
      end
      start = 1;
      cycles = 0;
      tick;
      while (idle !== 1 && cycles < PATIENCE) tick;
      check("idle", idle, 1);
      check("fault", fault, expected[n][83:80]);
      check("value", value, expected[n][79:48]);
      check("position", position, expected[n][47:16]);
      if (timed) check("cycles", cycles, expected[n][15:0]);
      if (op == CAVLC_BLOCK || op == LEVELS) check_block;
      total = total + cycles;
    end
    check("levels seen", checked, header[3]);
    $display("PASS: %0d commands, %0d coefficients, %0d cycles",
      n, checked, total);
    $finish;
  end
endmodule
