# The words of headers and sheet names, by what they mean: English, German, French and Spanish, the
# commonest of some other languages, the usual abbreviations, and SAP's field names. They are in
# lower case and without accents. Plurals and compounds need no entry, and a word may stand under several meanings.
order: >
  order ord wo mo po so job case ticket backlog demand auftrag fa fauf bestellung commande cde ordre orden ordem
  pedido ot ordine ordini commessa odp aufnr vbeln zlecenie zlecenia zamowienie zakazka 工单 订单 工单号 订单号
lot: lot batch charge los lote
product: >
  product prod item itm part pn sku article art material mat matl model fg piece produkt artikel teil erzeugnis
  sach produit producto articulo pieza articolo prodotto produto matnr indeks wyrob towar vyrobek 物料 产品 零件
reference: reference ref referencia
machine: >
  machine mach mch mc resource res wc wkctr workcenter workcentre center centre ctr cntr station line press
  equipment equip eqp asset cell device facility maschine masch anlage platz linie presse ressource poste ligne
  maquina recurso centro puesto linea equipo prensa macchina risorsa arbpl stanowisko maszyna maskin
  produktionsgrupp werkplek pracoviste stroj 工作中心 设备 机台
tool: tool tooling mould mold die fixture jig werkzeug wkz wz form outil outillage moule molde herramienta utillaje
step: >
  step op oper opr opn operation activity process task stage vorgang gang ag avo schritt folge etape phase
  proceso operacion paso fase etapa vornr operacja operacji operacao operazione bewerking operace 工序 工序号
sequence: seq sequence reihenfolge secuencia
family: family fam familie famille familia
group: group grp class category gruppe groupe grupo
id: id no nr num number nbr code cd key n nummer numero codigo cod codice 编码 编号
name: name desc descr description text title bezeichnung bez benennung designation libelle nom nombre descripcion descrizione
list: list book export report data table master info liste stamm daten bericht datos lista
work: >
  work wk production prod manufacturing mfg shop shopfloor arbeit fertigung produktion fabrication travail
  charge trabajo fabricacion produccion lavoro trabalho
customer: customer cust client sales purchase kunde cliente

quantity: >
  quantity qty quant qnty amount pcs pieces parts items units volume count menge anzahl stuck stk zahl quantite
  qte cantidad cant ctd unidades uds piezas quantita quantidade gamng kwmeng psmng qta qtd qtde antal aantal
  ilosc mnozstvi 数量
count: count copies available nb anzahl exemplaires
good: good ok yield accepted passed conforming gut io bon bonne conforme buena bueno lmnga gmnga
scrap: >
  scrap scrapped reject rejected rej bad fail failed ng nok defect defective waste ausschuss nio schlecht rebut
  rebutee mauvaise rechazo rechazada merma defectuosa mala desecho xmnga
done: >
  done completed complete comp compl produced manufactured made finished output delivered shipped confirmed
  gefertigt geliefert gemeldet erledigt fertig produziert produite realisee fabriquee livree producida fabricada
  entregada terminada igmng wemng built prodotta produzida gereed wykonana 完工
left: >
  open remaining outstanding balance left offen offene rest reste restante pendiente residua residuo saldo
  pozostalo
total: total gross gesamt brutto totale
wanted: >
  ordered required req reqd requested request need needed target promised promise prom committed soll wunsch
  bedarf bestellt commandee demandee demande souhaitee besoin pedida solicitada requerida ordinata richiesta
planned: plan planned expected plnd scheduled sched basic geplant geplante eck prevu prevue prevista planificada 计划
actual: actual act real ist reel reelle
least: moq min minimum mindest minimo
size: size grosse taille tamano tonnage

date: date dt dte data day datum tag jour fecha dia giorno budat 日期
time: time zeit uhrzeit heure hora temps tiempo tempo tid tijd czas cas 时间 工时
stamp: timestamp ts datetime stamp mtu interval period stempel horodatage utc cet cest
due: due eta etd termin fallig falligkeit echeance delai vencimiento plazo scadenza gltrp edatu fardig prazo
delivery: >
  delivery deliv del ship dispatch liefer lieferung versand livraison expedition entrega envio consegna leverans
  lever dostawy realizacji 交货
deadline: deadline latest frist spatester limite
release: release released earliest ready freigabe fruhester lancement liberacion gstrp
received: received receipt entry entered created creation booked eingang erfassung reception recepcion erdat
start: start started begin begun from since opens beginn anfang von debut inicio desde inizio isdd isdz
end: end ended finish finished stop stopped complete completed completion until to closes ende bis fin hasta fine iedd iedz
from: from previous prev old von vorher de desde
to: to next new nach zu vers hasta
shift: shift schicht equipe quart turno
calendar: calendar pattern schedule kalender modell calendrier horaire calendario horario
weekdays: days weekday tage wochentag jours dias
holiday: holiday closure shutdown feiertag ferie festivo feriado
down: down downtime breakdown unavailable absence reason cause grund motif motivo storung ausfall panne maintenance outage stoppage stillstand wartung arret parada paro mantenimiento

span: duration dur length elapsed span dauer duree duracion
cycle: cycle ct cyc takt tact zyklus ciclo tj
run: run running processing machining lauf bearbeitung te operatoire proceso vgw02
each: each ea unit piece stuck einzel unitaire unitario pieza styck stuk 单件
standard: std est estimated expected standard nominal ideal theoretical setting avg average mean vorgabe estandar
rate: rate speed throughput capacity leistung ausbringung cadence velocidad cadencia
setup: >
  setup set su changeover change rust rusten umrust tr reglage preparation changement preparacion cambio
  attrezzaggio vgw01 stall omstel tpz przezbrojenie 准备
wait: wait waiting queue cooling cure liege warte attente espera
cavities: cavity cavities cav kavitat nester fach empreinte cavidad
base: base basis bmsch
power: power load leistung puissance potencia
energy: energy consumption energie verbrauch consommation energia consumo
idle: idle standby leerlauf veille
price: price tariff cost spot preis tarif prix precio tarifa
mounted: mounted current loaded installed aktuell gerustet
kind: type kind event typ art tipo
status: status state stat etat statut estado stato situacao 状态
note: note remark comment bemerkung commentaire nota
after: after predecessor pred depends vorganger predecesseur predecesor
importance: importance gewichtung ponderation importancia
mass: net gross weight gewicht poids peso
position: line pos position row ligne linea posnr
stock: >
  stock inventory hand bin warehouse location bom invoice supplier vendor bestand lager stuckliste
  rechnung lieferant nomenclature facture fournisseur inventario almacen factura proveedor
held: stock inventory hand onhand soh qoh unrestricted bestand labst inventario existencia existencias giacenza voorraad
bom: bom bill recipe formula requirement stuckliste rezeptur bedarf nomenclature besoin escandallo distinta stuklijst
component: component child ingredient komponente bestandteil composant componente idnrk
assembly: assembly assy baugruppe compose conjunto
usage: usage consumption verbrauch einsatz consommation consumo
supplier: supplier vendor lieferant fournisseur proveedor fornitore fornecedor leverancier lifnr
purchase: purchase purchasing po inbound incoming receipt bestellung einkauf achat compra acquisto inkoop
arrival: arrival arrive arrives ankunft arrivee llegada
lead: lead leadtime wiederbeschaffung beschaffung approvisionnement aprovisionamiento plifz wbz
safety: safety sicherheit securite seguridad sicurezza eisbe
multiple: multiple pack rounding increment rundung multiplo
mode: mode variant alternative modus variante
route: routing route router boo gamme ruta
log: log history booking confirmation actuals timesheet mes bde mde meldung ruck protokoll historique pointage suivi registro historial
meter: meter sample telemetry zahler compteur
progress: progress wip fortschritt avancement avance
version: version revision rev alternate alt fassung versione wersja
measure: uom um measure me meins einheit mengeneinheit unite unidad udm jm
priority: priority prio urgency prioritat dringlichkeit priorite prioridad priorita prioridade prioriteit prioritet priorytet
parent: parent top higher next feeds ubergeordnet ubergeordneter kopf pere padre pai
operator: >
  operator employee worker person people staff personnel crew mitarbeiter bediener werker personal operateur
  operario operador operatore
skill: skill qualification qualified competence qualifikation kenntnis habilidad competencia
break: break lunch pause descanso pausa
efficiency: efficiency eff oee nutzungsgrad leistungsgrad rendement eficiencia efficienza
capacity: capacity cap kapazitat capacite capacidad capacita
most: max maximum maximal
load: load beladung fournee carga
outside: subcontract subcontractor subcon outside outsourced external extern fremd traitance externo
return: return back ruckkehr rucklieferung retour retorno
