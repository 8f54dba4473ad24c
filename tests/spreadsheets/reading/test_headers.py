import pytest

from tests.spreadsheets.reading.files import names, ratings, read, roles, warned_cells, xlsx

CELLS = {
    "reference": ("F-1", "F-2"),
    "severity": (8, 6),
    "occurrence": (3, 2),
    "detection": (4, 7),
    "rpn": (96, 84),
    "residual_severity": (8, 6),
    "residual_occurrence": (1, 1),
    "residual_detection": (2, 3),
    "residual_rpn": (16, 18),
    "residual_ratings": ("8/1/2", "6/1/3"),
    "action_due": ("2025-03-14", "2025-04-02"),
    "action_completed": ("2025-03-14", "2025-04-02"),
    "action_status": ("Open", "Done"),
}
SHORT = {
    "s": "severity",
    "o": "occurrence",
    "d": "detection",
    "S": "residual_severity",
    "O": "residual_occurrence",
    "D": "residual_detection",
    "RPN": "residual_rpn",
    "prevent": "prevention_control",
    "detect": "detection_control",
    "owner": "action_owner",
    "due": "action_due",
    "status": "action_status",
    "taken": "action_evidence",
    "closed": "action_completed",
    "id": "reference",
    "class": "classification",
}
LAYOUTS = {
    "AIAG, two rows": (
        "Item / Function,Requirement,Potential Failure Mode,Potential Effect(s) of Failure,Severity,Classification,"
        "Potential Cause(s) of Failure,Current Design,,,,RPN,Recommended Action,Responsibility & Target Date,"
        "Action Results,,,,\n,,,,,,,Controls Prevention,Occurrence,Controls Detection,Detection,,,,"
        "Actions Taken,Severity,Occurrence,Detection,RPN",
        "item function name effect s class cause prevent o detect d rpn action owner taken S O D RPN",
    ),
    "AIAG-VDA": (
        "Issue #,1. Next Higher Level,2. Focus Element,1. Next Higher Level Function and Requirement,"
        "2. Focus Element Function and Requirement,1. Failure Effects (FE) to the Next Higher Level Element,"
        "Severity (S) of FE,2. Failure Mode (FM) of the Focus Element,3. Failure Cause (FC) of the Next Lower Element,"
        "Current Prevention Control (PC) of FC,Occurrence (O) of FC,Current Detection Controls (DC) of FC or FM,"
        "Detection (D) of FC/FM,DFMEA AP,DFMEA Preventive Action,DFMEA Detection Action,Responsible Person's Name,"
        "Target Completion Date,Status,Action Taken with Pointer to Evidence,Completion Date,Severity (S),"
        "Occurrence (O),Detection (D)",
        "id item item extra function effect s name cause prevent o detect d extra action action owner due status "
        "taken closed S O D",
    ),
    "German": (
        "Nr.,Systemelement,Mögliche Fehlerfolgen,B,Möglicher Fehler,Fehlerursachen,Vermeidungsmaßnahmen,A,"
        "Entdeckungsmassnahmen,E,RPZ,Empfohlene Abstellmaßnahmen,Verantwortlich,Getroffene Maßnahmen,B,A,E,RPZ",
        "id item effect s name cause prevent o detect d rpn action owner taken S O D RPN",
    ),
    "French": (
        "Élément,Fonction,Mode de défaillance,Cause,Effet,Détection,F,G,N,C,Action corrective,Délai,F',G',N',C'",
        "item function name cause effect detect o s d rpn action due O S D RPN",
    ),
    "Spanish": (
        "Paso del proceso,Modo de fallo,Efecto,Causa,Controles actuales,G,O,D,NPR,Acciones recomendadas,Estado",
        "item name effect cause detect s o d rpn action status",
    ),
    "Portuguese": (
        "Etapa,Modo de falha,Efeito da falha,Severidade,Causa,Ocorrência,Detecção,NPR,Ação recomendada,Prazo",
        "item name effect s cause o d rpn action due",
    ),
    "Italian": (
        "Fase,Modo di guasto,Effetto,Causa,P,G,R,IPR,Azioni correttive,Responsabile,Scadenza",
        "item name effect cause o s d rpn action owner due",
    ),
    "Indonesian": (
        "No,Proses,Mode Kegagalan,Akibat Kegagalan,Keparahan,Penyebab,Kejadian,Kontrol Saat Ini,Deteksi,Usulan",
        "id item name effect s cause o detect d action",
    ),
    "Simplified Chinese": (
        "序号,项目,潜在失效模式,潜在失效后果,严重度,失效原因,频度,现行预防控制,现行探测控制,探测度,风险顺序数,建议措施",
        "id item name effect s cause o prevent detect d rpn action",
    ),
    "Traditional Chinese": (
        "項次,潛在失效模式,潛在失效效應,嚴重度,潛在失效原因,發生度,難檢度,風險優先數,建議措施,責任者,採取的措施",
        "id name effect s cause o d rpn action owner taken",
    ),
    "Japanese": (
        "工程名,機能,故障モード,故障の影響,影響度,故障の原因,発生度,検出度,重要度,対策内容,担当者,"
        "対策後 発生度,対策後 検出度",
        "item function name effect s cause o d rpn action owner O D",
    ),
    "Korean": (
        '공정명,고장 모드,고장 영향,"심\n각\n도",고장 원인,발생도(O),예방 관리,검출 관리,검출도(D),개선 대책,담당자',
        "item name effect s cause o prevent detect d action owner",
    ),
    "Russian, inflected": (
        "№ п/п,Наименование операции,Виды потенциальных дефектов,Последствия дефекта,Балл значимости,Причины,"
        "Меры по предотвращению,Балл возникновения,Меры по обнаружению,Балл обнаружения,ПЧР,Рекомендуемые изменения,"
        "Ответственный,Срок выполнения,Предпринятые действия,S,O,D,Новое ПЧР",
        "id item name effect s cause prevent o detect d rpn action owner due taken S O D RPN",
    ),
    "Russian, in capitals": (
        "УЗЕЛ,ФУНКЦИЯ,ОТКАЗ,ПРИЧИНА ОТКАЗА,ВЛИЯНИЕ НА СИСТЕМУ,ЧАСТОТА,ТЯЖЕСТЬ ПОСЛЕДСТВИЙ,ВЫЯВЛЕНИЕ,КРИТИЧНОСТЬ,МЕРЫ",
        "item function name cause effect o s d rpn action",
    ),
    "Polish, inflected": (
        "Lp.,Etap procesu,Potencjalna wada,Potencjalne skutki wady,Znaczenie dla klienta,Przyczyny wad,"
        "Obecne działania zapobiegawcze,Prawdopodobieństwo wystąpienia,Metody wykrywania,Prawdopodobieństwo wykrycia,"
        "LPR,Działania korygujące,Osoba odpowiedzialna,Termin realizacji,Podjęte działania,Z,P,W,LPR",
        "id item name effect s cause prevent o detect d rpn action owner due taken S O D RPN",
    ),
    "Polish, abbreviated": ("Element,Błąd,Skutek,Przyczyna,Cz,Zn,Wy,WPR", "item name effect cause o s d rpn"),
    "Polish, two sets": ("Wada,R,Z,W,RZW,Zalecenia,Rn,Zn,Wn", "name o s d rpn action O S D"),
    "Turkish": (
        "Sıra No,Proses Adımı,Olası Hata Türleri,Hatanın Olası Etkileri,Şiddet,Hatanın Nedenleri,Olasılık,"
        "Mevcut Önleyici Kontroller,Mevcut Tespit Edici Kontroller,Saptanabilirlik,Risk Öncelik Sayısı,"
        "Önerilen Faaliyetler,Sorumlu,Hedef Tarih,Alınan Önlemler,Yeni Şiddet,Yeni Olasılık,Yeni Tespit,Yeni RÖS",
        "id item name effect s cause o prevent detect d rpn action owner due taken S O D RPN",
    ),
    "Turkish, in capitals": (
        "PARÇA,İŞLEV,ARIZA MODU,SEBEBİ,ETKİSİ,SIKLIK,ŞİDDET,KEŞFEDİLEBİLİRLİK,RÖS,DÜZELTİCİ FAALİYET,DURUM",
        "item function name cause effect o s d rpn action status",
    ),
    "Japanese, full width": (
        "Ｎｏ．,構成要素,潜在的故障ﾓｰﾄﾞ,システムへの影響,厳しさ（Ｓ）,推定原因,頻度（Ｏ）,現行の予防管理,検出方法,検出難易度（Ｄ）,"
        "ＲＰＮ,推奨処置,責任者,完了予定日",
        "id item name effect s cause o prevent detect d rpn action owner due",
    ),
    "Indonesian, in full": (
        "No,Nama Komponen,Fungsi,Potensi Kegagalan,Dampaknya,Tingkat Keparahan,Penyebabnya,Tingkat Kejadian,"
        "Metode Deteksi,Tingkat Deteksi,Nilai RPN,Rekomendasi Perbaikan,Penanggung Jawab,Target Selesai",
        "id item function name effect s cause o detect d rpn action owner due",
    ),
    "healthcare": (
        "Steps in the Process,Failure Mode,Failure Causes,Likelihood of Occurrence (1-10),"
        "Likelihood of Detection (1-10),Severity (1-10),Actions to Reduce Occurrence of Failure",
        "item name cause o d s action",
    ),
    "snake_case": (
        "id,failure_mode,local_effect,system_effect,severity_score,occurrence_score,detection_score,mitigation",
        "id name effect effect s o d action",
    ),
    "CamelCase": ("ProcessStep,FailureMode,S,FailureEffect,O,FailureCause,D", "item name s effect o cause d"),
    "misspelt": ("Failiure mode,Sevrity,Ocurrence,Detecton,Recomended action", "name s o d action"),
    "numbered and spelled down": (
        '1 - Failure mode,"2 - S\ne\nv","3 - O\nc\nc","4 - D\ne\nt","R\nP\nN"',
        "name s o d rpn",
    ),
    "spelled over rows": ("Failure mode,S,O,D,R\n,e,c,e,P\n,v,c,t,N", "name s o d rpn"),
    "risk register": ("Risk ID,Risk Description,Impact,Likelihood,Detectability,Risk Score", "id name s o d rpn"),
    "effects under one header": ("Failure Mode,Failure Effect,,S,O,D\n,Local,End,,,", "name effect effect s o d"),
    "two numbered sets": ("Failure mode,S1,O1,D1,RPN1,S2,O2,D2,RPN2", "name s o d rpn S O D RPN"),
    "residual first": ("Failure mode,New S,New O,New D,S,O,D", "name S O D s o d"),
    "three ratings in a cell": ("Failure mode,S,O,D,S/O/D after action", "name s o d residual_ratings"),
    "questions": (
        "What is the step?,In what ways can it go wrong?,How severe is it?,How often does it occur?,"
        "What are the existing controls?,How well can you detect it?",
        "item name s o detect d",
    ),
    "FMECA": (
        "Identification Number,Function,Failure Modes and Causes,Mission Phase,Local Effects,Next Higher Level,"
        "End Effects,Severity Class,Probability Level,Detection",
        "id function name extra effect effect effect s o d",
    ),
    "medical device": (
        "Hazard ID,Hazard,Harm,Severity,Probability,Detectability,Criticality Index,Risk Control Measure,"
        "Residual Severity,Residual Probability,Residual Detectability",
        "id name effect s o d rpn action S O D",
    ),
    "software": (
        "Service,Failure scenario,User impact,Sev,Prob,Detect,Monitoring,Mitigation / status",
        "item name effect s o d detect action",
    ),
    "cut short": ("Modo de falha,Sever.,Ocorr.,Detec.,N.P.R.", "name s o d rpn"),
    "run together": ("FAILUREMODE,FAILUREEFFECT,FAILURECAUSE,SEVERITYRATING,O,D", "name effect cause s o d"),
    "two letters": ("Failure mode,Oi,Si,Di,RPNi,Of,Sf,Df,RPNf", "name o s d rpn O S D RPN"),
    "as is and to be": ("Failure mode,As-is,,,To-be,,\n,S,O,D,S,O,D", "name s o d S O D"),
    "old and updated": ("Failure mode,S_old,O_old,D_old,S_updated,O_updated,D_updated", "name s o d S O D"),
    "two owners": ("Process owner,Failure mode,S,O,D,Action,Responsible", "extra name s o d action owner"),
    "explained": (
        'Failure mode,S,"Occurrence\nHow likely is the cause to arise before it is detected?",'
        "Detection (how likely it is to be found before its severity is felt)",
        "name s o d",
    ),
    "plain ratings": ("Failure mode,Effect,Rating,Cause,Rating,Control,Rating", "name effect s cause o detect d"),
    "stages under each factor": (
        "Failure mode,Severity,,Occurrence,,Detection,,RPN,\n,Before,After,Before,After,Before,After,Before,After",
        "name s S o O d D rpn RPN",
    ),
    "a detection of sentences": ("Failure,S,O,Detection,D", "name s o detect d"),
}


@pytest.mark.parametrize(("header", "short_roles"), LAYOUTS.values(), ids=LAYOUTS)
def test_columns_get_their_roles(header, short_roles):
    expected = [SHORT.get(role, role) for role in short_roles.split()]
    texts = ("The first of two phrases", "A second phrase here")
    lines = [",".join(str(CELLS.get(role, texts)[index]) for role in expected) for index in (0, 1)]
    worksheet = read("\n".join([header, *lines]).encode())
    assert roles(worksheet) == expected
    assert ratings(worksheet) == [("8", "3", "4"), ("6", "2", "7")]
    assert worksheet.warnings == []


def test_a_merged_header_under_a_title_block():
    rows = [
        ["Process FMEA"],
        ["FMEA number:", "P-17", None, "Prepared by: Quality"],
        [],
        ["Failure mode", "Current controls", None, "S", "O", "D", "Action results"],
        [None, "Prevention", "Detection", None, None, None, "S", "O", "D"],
        ["Leak", "Torque tool", "Pressure test", 8, 3, 4, 8, 1, 2],
    ]
    worksheet = read(xlsx(rows, merges=["A1:I1", "A4:A5", "B4:C4", "G4:I4"]))
    (row,) = worksheet.rows
    assert (row.line, row.prevention_control, row.detection_control) == (6, "Torque tool", "Pressure test")
    assert ratings(worksheet, "residual") == [("8", "1", "2")]
    assert worksheet.title_block == {"fmea_number": "P-17", "prepared_by": "Quality"}


def test_columns_in_an_unknown_language_are_found_by_their_product():
    worksheet = read("Vika,Kpl,Vakavuus,Yleisyys,Havaittavuus,Riskiluku\nVuoto,2,8,3,4,96\nMurtuma,9,6,2,7,84")
    assert roles(worksheet) == ["name", "extra", "severity", "occurrence", "detection", "rpn"]
    assert warned_cells(worksheet) == ["C1", "D1", "E1", "A1"]


def test_the_rpn_picks_between_two_columns_named_for_detection():
    worksheet = read("Failure mode,Detect,Severity,Occurrence,Detection,RPN\nLeak,1,8,3,4,96\nCrack,10,6,2,7,84")
    assert ratings(worksheet) == [("8", "3", "4"), ("6", "2", "7")]
    assert worksheet.rows[0].extra == {"Detect": "1"}


def test_a_row_counter_without_a_header_does_not_shift_the_ratings():
    assert ratings(read("ID,S,O,D,RPN\n0,1,8,3,4,96\n1,2,6,2,7,84")) == [("8", "3", "4"), ("6", "2", "7")]


def test_a_last_column_without_a_header_shifts_nothing():
    worksheet = read("ID,S,O,D\n1,8,3,4,checked\n2,6,2,7,checked")
    assert ratings(worksheet) == [("8", "3", "4"), ("6", "2", "7")]
    assert worksheet.rows[0].extra == {"Column E": "checked"}


@pytest.mark.parametrize(
    "line",
    [
        "1,2,3,4,5",
        "(9),(10),(12),(15),(17)",
        "Text,Text,1-10,1-10,1-10",
        "Weight,,0.5,0.3,0.2",
        "1,2,3,4,5=3x4",
        "A,B,C,D,E",
        "What can go wrong?,Why?,How bad is it?,How often is it?,Is it seen?",
    ],
)
def test_a_row_that_numbers_or_explains_the_columns_is_no_failure_mode(line):
    assert names(read(f"Failure mode,Cause,S,O,D\n{line}\nLeak,Wear,8,3,4")) == ["Leak"]


def test_failure_modes_in_the_words_of_headers_are_not_headers():
    worksheet = read(
        "Failure mode,Effect,Cause\nFailure 1,Effect 1,Cause 1\n\nControl failure,No function,Process error"
    )
    assert names(worksheet) == ["Failure 1", "Control failure"]


@pytest.mark.parametrize(
    "text",
    [
        "Failure mode,Severity,Sev score,Likelihood,Occ score,Detection,Det score\nLeak,High,8,Low,3,High,4",
        "Failure mode,Severity,,Likelihood,,Detection,\nLeak,High,8,Low,3,High,4",
        "Failure mode,Frequency,S,O,D\nLeak,5,8,3,4",
        "Failure mode,O/S/D\nLeak,3/8/4",
        "Failure mode,Detection / Severity / Occurrence\nLeak,4/8/3",
        "Risk owner,Quality,Detection lead,Test\n\nFailure mode,S,O,D\nLeak,8,3,4",
        "Severity threshold:,9,RPN threshold:,100\nFailure mode,S,O,D\nLeak,8,3,4",
    ],
)
def test_lookalikes_do_not_displace_the_ratings(text):
    worksheet = read(text)
    assert (names(worksheet), ratings(worksheet), worksheet.warnings) == (["Leak"], [("8", "3", "4")], [])
