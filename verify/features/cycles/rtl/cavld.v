// The CAVLC decoder: one residual block, at one symbol a cycle.
module cavld(
  input clk, rst, start, input [2:0] kind, input [7:0] a, b,
  input ready, input [31:0] window, input [4:0] zeros,
  output reg [5:0] consume,
  output idle, output reg [4:0] total_coeff, output reg fault,
  // From the highest frequency down.
  output reg [16 * 16 - 1:0] levels, output reg [16 * 4 - 1:0] runs
);
  `include "commands.vh"
  localparam COEFF_TOKEN = 1, TRAILING_ONES = 2, LEVEL = 3, TOTAL_ZEROS = 4,
    RUN_BEFORE = 5, OUTPUT = 6, IDLE = 7;
  reg [2:0] state, suffix_length;
  reg [1:0] trailing_ones;
  reg [4:0] count;
  reg [3:0] zeros_left;
  reg prefix_greater_than_15;
  assign idle = state == IDLE;

  wire [6:0] max = max_coeff(kind);
  wire [31:0] behind = window << (zeros + 1);

  wire [5:0] n_sum = a[4:0] + b[4:0];
  wire [5:0] nc = a[7] && b[7] ? (n_sum + 1) >> 1 : n_sum;
  wire [2:0] vlcnum = kind == CHROMA_DC ? 4
    : nc < 2 ? 0 : nc < 4 ? 1 : nc < 8 ? 2 : 3;

  // A word is {length, value}, or 0 for no codeword.
  reg [12:0] rom [0:30 * 256 - 1];
  initial $readmemh("code_rom.hex", rom);
  wire [4:0] code_table = state == COEFF_TOKEN ? vlcnum
    : state == TOTAL_ZEROS ? (kind == CHROMA_DC ? 19 : 4) + total_coeff
    : 22 + (zeros_left > 7 ? 7 : zeros_left);
  wire [5:0] six = window[31:26];
  wire [12:0] fixed = six == 3 ? 13'h600
    : six[1:0] > six[5:2] + 1 ? 0 : 13'h604 + six;
  wire [12:0] code = state == COEFF_TOKEN && vlcnum == 3
    ? fixed : rom[{code_table, zeros, behind[31:29]}];
  wire [3:0] symbol = code[3:0];

  wire [5:0] prefix = 16 * prefix_greater_than_15 + zeros;
  wire [4:0] size = prefix >= 15 ? prefix - 3
    : prefix == 14 && suffix_length == 0 ? 4 : suffix_length;
  wire [31:0] level_code = ((prefix > 15 ? 15 : prefix) << suffix_length)
    + (behind >> (32 - size))
    + (prefix >= 15 && suffix_length == 0 ? 15 : 0)
    + (prefix >= 16 ? (1 << size) - 4096 : 0)
    + (count == trailing_ones && trailing_ones < 3 ? 2 : 0);
  wire [31:0] magnitude = (level_code >> 1) + 1;
  wire [2:0] least = suffix_length == 0 ? 1 : suffix_length;

  // A state that has nothing to read passes in a cycle, whatever the buffer does.
  reg reads, invalid;
  always @* begin
    {reads, invalid, consume} = {2'b00, 1'b0, code[12:8]};
    case (state)
      COEFF_TOKEN: {reads, invalid} = {1'b1, code == 0 || code[6:2] > max};
      TRAILING_ONES: {reads, consume} = {trailing_ones != 0, 6'd1};
      LEVEL: begin
        reads = total_coeff != trailing_ones;
        invalid = prefix > 19
          || zeros != 16 && magnitude > 32767 + level_code[0];
        consume = prefix > 19 ? 0 : zeros == 16 ? 16 : zeros + 1 + size;
      end
      TOTAL_ZEROS: begin
        reads = total_coeff < max;
        invalid = code == 0 || total_coeff + symbol > max;
      end
      RUN_BEFORE: begin
        reads = zeros_left != 0 && total_coeff != 1;
        invalid = code == 0 || symbol > zeros_left;
      end
    endcase
    if (!reads) consume = 0;
  end

  always @(posedge clk)
    if (rst) state <= IDLE;
    else if (start) begin
      fault <= 0;
      state <= COEFF_TOKEN;
    end else if (reads && ready && invalid) begin
      {fault, total_coeff} <= {1'b1, 5'd0};
      state <= IDLE;
    end else if (!reads || ready) case (state)
      COEFF_TOKEN: begin
        {total_coeff, trailing_ones} <= code[6:0];
        {count, prefix_greater_than_15, runs} <= 0;
        suffix_length <= code[6:2] > 10 && code[1:0] < 3;
        state <= code[6:2] == 0 ? OUTPUT : TRAILING_ONES;
      end
      TRAILING_ONES: begin
        if (reads) begin
          levels[16 * count +: 16] <= window[31] ? -1 : 1;
          count <= count + 1;
        end
        if (!reads || count + 1 == trailing_ones) state <= LEVEL;
      end
      LEVEL:
        if (!reads) state <= TOTAL_ZEROS;
        else if (zeros == 16) prefix_greater_than_15 <= 1;
        else begin
          prefix_greater_than_15 <= 0;
          levels[16 * count +: 16] <= level_code[0] ? -magnitude : magnitude;
          suffix_length <= least + (least < 6 && magnitude > 3 << (least - 1));
          count <= count + 1;
          if (count + 1 == total_coeff) state <= TOTAL_ZEROS;
        end
      TOTAL_ZEROS: begin
        zeros_left <= reads ? symbol : 0;
        count <= 0;
        state <= RUN_BEFORE;
      end
      RUN_BEFORE:
        if (!reads) begin
          runs[3:0] <= zeros_left;
          state <= OUTPUT;
        end else begin
          runs[4 * count +: 4] <= symbol;
          zeros_left <= zeros_left - symbol;
          count <= count + 1;
          if (symbol == zeros_left || count + 2 == total_coeff) begin
            runs[4 * (count + 1) +: 4] <= zeros_left - symbol;
            state <= OUTPUT;
          end
        end
      OUTPUT: state <= IDLE;
    endcase
endmodule
