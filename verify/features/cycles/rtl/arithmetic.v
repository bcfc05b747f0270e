// The binary arithmetic decoder. A model is {pStateIdx, valMPS}.
module arithmetic(
  input clk, clear, load, regular, bypass, last,
  input [31:0] window, input [6:0] model_in,
  output reg bin, used_next, output reg [6:0] model_out,
  // Bits of the stream below codIOffset in value, from 1 to 16.
  output reg [4:0] bits_left
);
  reg [24:0] value;
  reg [8:0] range;

  // By pStateIdx: {transIdxLPS, transIdxMPS, rangeTabLPS[3], ..., [0]}.
  reg [47:0] rom [0:63];
  initial $readmemh("state_rom.hex", rom);
  wire [47:0] row = rom[model_in[6:1]];
  wire [15:0] next = window[31:16];

  wire [8:0] r_lps = last ? 9'd2 : row[8 * range[7:6] +: 8];
  wire [8:0] r_mps = range - r_lps;
  wire [24:0] bound = r_mps << bits_left;
  wire lps = value >= bound;
  wire [24:0] kept = lps ? value - bound : value;
  wire [8:0] narrowed = lps ? r_lps : r_mps;
  wire [4:0] shift;
  first_one_detector detector({narrowed, 7'd0}, shift);
  wire empty = bits_left <= (bypass ? 5'd1 : shift);
  wire [4:0] left = bits_left - (bypass ? 5'd1 : shift) + (empty ? 16 : 0);

  wire [25:0] widened = empty ? {value[9:0], next} : value;
  wire [25:0] half = range << left;

  always @(posedge clk)
    if (clear) bits_left <= 0;
    else if (load) {value, range, bits_left} <= {window[31:7], 9'd510, 5'd16};
    else if (bypass) begin
      bin <= widened >= half;
      value <= widened >= half ? widened - half : widened;
      {bits_left, used_next} <= {left, empty};
    end else if (last && lps) {bin, used_next} <= 2'b10;
    else if (regular || last) begin
      bin <= regular && model_in[0] ^ lps;
      model_out <= lps
        ? {row[45:40], model_in[0] ^ (model_in[6:1] == 0)}
        : {row[37:32], model_in[0]};
      range <= narrowed << shift;
      value <= empty ? {kept[8:0], next} : kept;
      {bits_left, used_next} <= {left, empty};
    end
endmodule
