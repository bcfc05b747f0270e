/*
 * export_mvs FILE: writes the motion vectors that libavcodec exports, which the
 * ffmpeg command cannot print. For each frame, a count and then that many of
 * list, x, y, width, height, vector x and vector y, all as native int32.
 */
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/motion_vector.h>
#include <stdio.h>

static void write_frames(AVCodecContext *decoder, AVFrame *frame) {
  while (avcodec_receive_frame(decoder, frame) == 0) {
    const AVFrameSideData *data =
        av_frame_get_side_data(frame, AV_FRAME_DATA_MOTION_VECTORS);
    int32_t count = data ? data->size / sizeof(AVMotionVector) : 0;
    fwrite(&count, sizeof count, 1, stdout);
    for (int i = 0; i < count; i++) {
      const AVMotionVector *v = (const AVMotionVector *)data->data + i;
      int32_t row[] = {v->source > 0, v->dst_x - v->w / 2, v->dst_y - v->h / 2,
                       v->w, v->h, v->motion_x, v->motion_y};
      fwrite(row, sizeof row, 1, stdout);
    }
  }
}

int main(int argc, char **argv) {
  AVFormatContext *input = NULL;
  av_log_set_level(AV_LOG_FATAL);
  if (argc != 2 ||
      avformat_open_input(&input, argv[1], av_find_input_format("h264"), NULL)) {
    return 1;
  }
  AVCodecContext *decoder =
      avcodec_alloc_context3(avcodec_find_decoder(AV_CODEC_ID_H264));
  decoder->flags2 |= AV_CODEC_FLAG2_EXPORT_MVS;
  /* Otherwise it guesses the reorder depth, and may drop frames while it learns. */
  decoder->strict_std_compliance = FF_COMPLIANCE_STRICT;
  if (avcodec_open2(decoder, NULL, NULL)) return 1;
  AVPacket *packet = av_packet_alloc();
  AVFrame *frame = av_frame_alloc();
  for (; av_read_frame(input, packet) == 0; av_packet_unref(packet)) {
    avcodec_send_packet(decoder, packet);
    write_frames(decoder, frame);
  }
  avcodec_send_packet(decoder, NULL);
  write_frames(decoder, frame);
  return 0;
}
